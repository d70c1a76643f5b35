// This file has what handlers, verifiers and hooks work with. The generated package exports these
// types, so their exported fields and methods are public.

package server

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"net/http"
	"reflect"
	"time"

	"example.com/client/internal/wire"
)

// Call is one request. It is not safe for concurrent use, and ends with its response.
type Call struct {
	// Route is nil only for the failure hook, if the request has no route.
	Route *Route
	// Caller is nil if the call has no credentials, and its route allows that.
	Caller *Caller
	// Request has the headers and the caller's address. Its body belongs to the server.
	Request *http.Request
	// RequestID is in a header of the response, and in the log's lines.
	RequestID string

	context    callContext
	server     *server
	route      *route
	pathValues []string
	connection connection
	body       body
	verdicts   map[int]*Caller
	header     http.Header
	status     int
	eventID    *string
	reply      *reply
	closers    []func()
	texts      [3]string // see line
	textsUsed  int
	scratch    *scratch
}

// Header returns the headers that are added to the response, such as Link or Set-Cookie.
func (c *Call) Header() http.Header {
	if c.header == nil {
		c.header = http.Header{}
	}
	return c.header
}

// SetStatus chooses among the statuses that the spec gives the result or the error.
func (c *Call) SetStatus(status int) {
	c.status = status
}

// SetEventID gives an id to the next event that the result's stream yields.
func (c *Call) SetEventID(id string) {
	c.eventID = &id
}

// Format prints the request's id alone, because the request has credentials.
func (c *Call) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "{RequestID:%s}", c.RequestID)
}

type callKey struct{}

// callContext is what context.WithValue would make, but it needs no allocation beside the call's.
type callContext struct {
	context.Context
	call *Call
}

func (c *callContext) Value(key any) any {
	if key == (callKey{}) {
		return c.call
	}
	return c.Context.Value(key)
}

// CallOf returns the call that ctx belongs to, or nil.
func CallOf(ctx context.Context) *Call {
	call, _ := ctx.Value(callKey{}).(*Call)
	return call
}

// Route is a route, as the spec declares it. All its calls share it, so do not change it.
type Route struct {
	// ID is as in "files/copy:2".
	ID string
	// Method is the HTTP method.
	Method string
	// Template is the path with the names of its parameters, as in "/pets/{id}".
	Template string
	// Attributes has the JSON of the route's attrs. A number is a [encoding/json.Number].
	Attributes map[string]any
}

// Caller is whose credentials a verifier has accepted.
type Caller struct {
	// Identity is whatever handlers need to know, such as a user's record.
	Identity any
	// Scopes must include those that the route needs.
	Scopes []string
	// Permissions give the caller the members that are Omitted for them.
	Permissions []string
}

// Limits says how much a caller may send. Zero stands for the default.
type Limits struct {
	// BodyBytes is for what is held in memory: JSON, text, Bytes, and a form without its files.
	// The default is 4 MiB.
	BodyBytes int64
	// FileBytes is for an upload, a file, or all the files of a form. The default is 4 GiB.
	FileBytes int64
	// Depth is how deeply JSON's arrays and objects nest. The default is 100, and the most 10,000.
	Depth int
	// FormParts is for the parts or the pairs of a form. The default is 1,000.
	FormParts int
	// Idle is how long a caller may pause in sending a body, or in reading a stream or a file.
	// The default is 30 seconds.
	Idle time.Duration
}

// Middleware runs around next, which reads the argument and calls the handler. If the result has a
// stream or a file, next also sends it.
type Middleware func(ctx context.Context, call *Call, next func(context.Context) error) error

// Failure is an answer that is neither the route's result nor its error.
type Failure struct {
	// Status is from 400 to 599.
	Status int
	// Detail is what the caller is told.
	Detail string
	// Rule is a word for what is wrong, such as "max_length".
	Rule string
	// Path is where the value is in the argument, as in "$.rows[0].name".
	Path string
	// Header is added to the response.
	Header http.Header
	// Err is the cause, which the caller is not told.
	Err error
}

func (f *Failure) Error() string {
	return fmt.Sprintf("HTTP %d: %s", f.Status, cmp.Or(f.Detail, f.title()))
}

// Unwrap returns the cause.
func (f *Failure) Unwrap() error {
	return f.Err
}

func (f *Failure) title() string {
	return cmp.Or(http.StatusText(f.Status), "Failure")
}

// NotImplemented returns the failure of a route that has no handler yet.
func NotImplemented() error {
	return &Failure{Status: 501, Detail: "this route is not implemented", Rule: "not_implemented"}
}

// Response is what the failure hook answers with. The failure's headers are added to it.
type Response struct {
	// Status is that of the failure if zero.
	Status int
	// MediaType is application/json if empty.
	MediaType string
	// Body is sent as it is.
	Body []byte
}

type routeError struct {
	value reflect.Value
}

// NewRouteError returns a route's own error, given a pointer to its value.
func NewRouteError(pointer any) error {
	return &routeError{reflect.ValueOf(pointer).Elem()}
}

// Error names only the type, because an alias of a string does not say whether it is redacted.
func (e *routeError) Error() string {
	value := e.value
	if value.Kind() == reflect.Interface && !value.IsNil() {
		value = value.Elem()
	}
	return "the route's own error, of the type " + value.Type().String()
}

// Feed makes f a feed of items that are made as they are sent.
func Feed[T any](f *wire.Feed[T], items iter.Seq2[T, error]) {
	wire.DriveFeed(f, items)
}
