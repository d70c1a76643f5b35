// Package transport makes the calls that the generated methods describe.
package transport

import (
	"reflect"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// Route says how a route travels.
type Route struct {
	Name, Method  string
	BaseURL, Path string // Path has {name} for each parameter
	Bearer, Basic bool   // the credentials that it takes
	Idempotent    bool
	Status        int // of a success, where that is not from 200 to 299
	Arg, Result   Message
	Failure       Failure
	Paging        Paging
}

// Message describes a request, or a response that is a success.
type Message struct {
	Type       any // a nil pointer to the value's type, or nil for Void
	Rules      *wire.Rules
	Header     string // the header that holds the whole value as JSON
	Body       Body
	Key        string // the key of the field that is the whole body
	Parameters []Parameter
}

// Body is what a message's body holds.
type Body uint8

// The kinds of body.
const (
	None      Body = iota
	JSON           // what the parameters leave
	Bytes          // one field
	Stream         // content beside the value
	Form           // the parameters that are InForm
	Multipart      // the same, with files
)

// Parameter is a field that travels outside a JSON body.
type Parameter struct {
	Key, Name string // in the struct's JSON, and where it travels
	Place     Place
	Join      string // what stands between a list's items; without it, the name is repeated
	Literal   bool   // its text is a number or a boolean
}

// Place is where a parameter travels.
type Place uint8

// The places.
const (
	InPath Place = iota
	InQuery
	InHeader
	InForm
)

// Failure describes a route's own error.
type Failure struct {
	New      func(response stone.Response, userMessage string) (value any, summary *string, failure error)
	Rules    *wire.Rules
	Statuses []int
	Wrapped  bool // it stands under "error"
}

// NewError returns pointers to the Value and the Summary of an empty error, and that error.
func NewError[E any](response stone.Response, userMessage string) (value any, summary *string, failure error) {
	e := &stone.RouteError[E]{Response: response, UserMessage: userMessage}
	return &e.Value, &e.Summary, e
}

// Paging names the Go fields that lead from a page to the next.
type Paging struct {
	Items, Cursor, More string // of the result
	Param               string // of the argument
	EndsByDefault       bool   // where More is unset
}

// zero returns a new variable of the message's type.
func (m *Message) zero() reflect.Value {
	return reflect.New(reflect.TypeOf(m.Type).Elem()).Elem()
}
