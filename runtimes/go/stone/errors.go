package stone

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// Response is what the server answered, as far as an error has it.
type Response struct {
	// Route is the route that was called, such as "files/copy:2".
	Route string

	// StatusCode is zero where no response came.
	StatusCode int

	// Header holds the headers of the response.
	Header http.Header

	// Body is the body of the response. That of a failure is cut at 1 MiB.
	Body []byte

	// RequestID is the server's name for the request, if it gave one.
	RequestID string
}

// Details returns r.
func (r *Response) Details() *Response {
	return r
}

// CallError is any error of a call that was sent: a [RouteError], [HTTPError], [DecodeError] or [TransportError].
type CallError interface {
	error

	// Details returns what the server answered.
	Details() *Response
}

// RouteError is a route's own error. E is the type that the route's documentation names.
type RouteError[E any] struct {
	Response

	// Value is the error that the server sent.
	Value E

	// Summary is Value as logs may show it.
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

	// RetryAfter is how long the server asked to be left alone, or zero.
	RetryAfter time.Duration
}

func (e *HTTPError) Error() string {
	return message(e.Route, strings.TrimSpace(fmt.Sprintf("HTTP %d %s", e.StatusCode, excerpt(string(e.Body)))))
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

// TransportError is a connection that failed, timed out or was cancelled. [errors.Is] finds context.Canceled in a
// cancelled call, and context.DeadlineExceeded in one that timed out.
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

// Timeout reports whether time ran out.
func (e *TransportError) Timeout() bool {
	var cause interface{ Timeout() bool }
	return errors.As(e.Err, &cause) && cause.Timeout()
}

// ValidationError is an argument or a setting that was refused. Nothing was sent.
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

func excerpt(text string) string {
	return strings.Join(strings.Fields(strings.ToValidUTF8(text[:min(len(text), 500)], "")), " ")
}
