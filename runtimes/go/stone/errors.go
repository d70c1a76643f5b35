// This file has the errors that a call can return.

package stone

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// Response is the server's response. In an error, it is as much of it as arrived.
type Response struct {
	// Route is the route that was called, such as "files/copy:2".
	Route string

	// StatusCode is zero if no response arrived.
	StatusCode int

	// Header contains the headers of the response.
	Header http.Header

	// Body is the body of the response. For an error status, it is cut at 1 MiB.
	Body []byte

	// RequestID is the server's ID for the request, if it gave one.
	RequestID string
}

// Details returns r.
func (r *Response) Details() *Response {
	return r
}

// CallError is any error of a call that was sent: a [RouteError], [HTTPError], [DecodeError] or
// [TransportError].
type CallError interface {
	error

	// Details returns the server's response.
	Details() *Response
}

// RouteError is a route's own error. E is the type that the route's documentation names.
type RouteError[E any] struct {
	Response

	// Value is the error that the server sent.
	Value E

	// Summary is Value as JSON for logs, with redacted members hidden.
	Summary string

	// UserMessage is text for the end user, if the server sent any.
	UserMessage string
}

func (e *RouteError[E]) Error() string {
	return message(e.Route, excerpt(e.Summary))
}

// HTTPError is a status that is neither a success nor the route's own error.
type HTTPError struct {
	Response

	// RetryAfter is how long the server asked the client to wait, or zero.
	RetryAfter time.Duration

	// Summary is the start of Body for logs, with any credentials that it repeats hidden.
	Summary string
}

func (e *HTTPError) Error() string {
	text := fmt.Sprintf("HTTP %d %s", e.StatusCode, excerpt(cmp.Or(e.Summary, string(e.Body))))
	return message(e.Route, strings.TrimSpace(text))
}

// DecodeError is JSON that does not fit the spec.
type DecodeError struct {
	Response

	// Path leads to the value, as in "entries[41].size".
	Path string

	// Reason says what is wrong with it.
	Reason string
}

func (e *DecodeError) Error() string {
	return message(e.Route, cmp.Or(e.Path, "the value")+" "+e.Reason)
}

// TransportError is a connection that failed, timed out or was cancelled. [errors.Is] finds
// context.Canceled in a cancelled call, and context.DeadlineExceeded in one that timed out.
type TransportError struct {
	Response

	// Err is the cause.
	Err error
}

func (e *TransportError) Error() string {
	return message(e.Route, fmt.Sprint(e.Err))
}

// Unwrap returns the cause.
func (e *TransportError) Unwrap() error {
	return e.Err
}

// Timeout reports whether the call timed out.
func (e *TransportError) Timeout() bool {
	var cause interface{ Timeout() bool }
	return errors.As(e.Err, &cause) && cause.Timeout()
}

// OAuthError is a request for an OAuth 2 token that failed. It never has the response's body, which
// may repeat a secret.
type OAuthError struct {
	// Route is the route that needed the token, if any.
	Route string

	// StatusCode is that of the token endpoint, or zero if no response arrived.
	StatusCode int

	// Code is the server's name for the error, such as "invalid_grant", if it gave one.
	Code string

	// Err is the cause, unless that is the status.
	Err error
}

func (e *OAuthError) Error() string {
	text := "getting an OAuth token"
	if e.StatusCode != 0 {
		text += strings.TrimSpace(fmt.Sprintf(": HTTP %d %s", e.StatusCode, e.Code))
	}
	if e.Err != nil {
		text += ": " + e.Err.Error()
	}
	return message(e.Route, text)
}

// Unwrap returns the cause.
func (e *OAuthError) Unwrap() error {
	return e.Err
}

// ValidationError is an argument or a setting that was rejected. Nothing was sent.
type ValidationError struct {
	// Route is the route that was called, if any.
	Route string

	// Path leads to the value, as in "labels[1]".
	Path string

	// Reason gives the rule, and the value that breaks it.
	Reason string
}

func (e *ValidationError) Error() string {
	return message(e.Route, cmp.Or(e.Path, "the value")+" "+e.Reason)
}

func message(route, text string) string {
	if route == "" {
		return text
	}
	return route + ": " + text
}

// excerpt returns the start of text, on one line.
func excerpt(text string) string {
	start := strings.ToValidUTF8(text[:min(len(text), 500)], "")
	return strings.Join(strings.Fields(start), " ")
}
