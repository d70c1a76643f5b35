// Package transport makes the HTTP calls for the generated methods.
//
// The generated code describes each route with the types in this file. Their names and fields
// match the records that stonec makes for every client language. A field that the generated code
// leaves out has its zero value.
package transport

import (
	"reflect"
	"slices"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// Route describes how a route is called.
type Route struct {
	Name, Method    string
	BaseURL, Path   string        // Path has {name} for each path parameter
	Credentials     []Scheme      // a call uses the first for which the client has credentials
	Security        []Requirement // in place of Credentials, if the spec declares the schemes
	AllowsAnonymous bool          // true if a call need not meet any of Security
	IdempotencyKey  string        // the header in which every attempt of a call has the same key
	Timeout         Timeout
	Accept          string // the Accept header, if it is not application/json
	Idempotent      bool
	Status          int   // the status of a success, if it is not from 200 to 299
	Also            []int // further such statuses
	Request         Message
	Response        Message // with Results, it has only the codec of the whole union
	Results         []Case
	Failure         Failure
	Paging          Paging
}

func (r *Route) isSuccess(status int) bool {
	return status/100 == 2 || status == r.Status || slices.Contains(r.Also, status) ||
		caseFor(r.Results, status) != nil
}

// downloads reports whether a result can have content that is streamed.
func (r *Route) downloads() bool {
	return r.Response.Body == BodyStream || r.Response.Body == BodyFile ||
		slices.ContainsFunc(r.Results, func(c Case) bool { return c.Message.Body == BodyFile })
}

// Requirement is schemes whose credentials are sent together.
type Requirement struct {
	Schemes, Scopes []string
}

// Timeout is how long a route may be silent: Seconds, plus the number that the argument has under
// Key, or else plus Unset.
type Timeout struct {
	Seconds, Unset wire.Number
	Key            string
}

// Case describes the responses whose status, from First to Last, names a tag of a union.
type Case struct {
	First, Last int
	TagKey, Tag string
	Nested      bool // true if the union's JSON has the value under the key Tag
	Message     Message
}

// caseFor returns the first case that has the status, which is the narrowest, or nil.
func caseFor(cases []Case, status int) *Case {
	for i := range cases {
		if cases[i].First <= status && status <= cases[i].Last {
			return &cases[i]
		}
	}
	return nil
}

// Scheme is one of the protocol's own ways to send credentials.
type Scheme uint8

// The schemes.
const (
	SchemeBearer Scheme = iota // a token
	SchemeBasic                // an app's key and secret
)

// Codec is what is needed to encode and decode the values of a type.
type Codec struct {
	Type  any // a nil pointer to the Go type, or nil for Void
	Rules *wire.Rules
}

// zero returns a new variable of the codec's type.
func (c *Codec) zero() reflect.Value {
	return reflect.New(reflect.TypeOf(c.Type).Elem()).Elem()
}

// Message describes a request, or a successful response.
type Message struct {
	Codec      Codec
	Header     string // the header that carries the whole value as JSON
	Body       Body
	MediaType  string // the Content-Type, if it is not the usual one for Body
	Key        string // the JSON key of the field that is the whole body
	Parameters []Parameter
	Stream     ItemStream // for a body of events or lines
}

func (m *Message) isNullable() bool {
	return m.Codec.Rules != nil && m.Codec.Rules.Nullable
}

// Body says what a message's body contains.
type Body uint8

// The kinds of body.
const (
	BodyNone      Body = iota
	BodyJSON           // the value without its parameters, as JSON
	BodyField          // one field, as JSON
	BodyBytes          // one field or the whole value, as raw bytes
	BodyText           // likewise, as text
	BodyFile           // likewise, as a file
	BodyStream         // an upload or a download, which is not part of the value
	BodyForm           // the form parameters, URL-encoded
	BodyMultipart      // the form and file parameters, as multipart data
	BodyEvents         // one field or the whole value, as server-sent events
	BodyLines          // likewise, as JSON lines
)

func (b Body) hasItems() bool {
	return b == BodyEvents || b == BodyLines
}

func (b Body) isRaw() bool {
	return b == BodyBytes || b == BodyText || b == BodyFile
}

// ItemStream describes the items of a body of events or lines.
type ItemStream struct {
	Item   Codec
	End    string // the data that must end the stream, if any
	IsText bool   // true if an event's data is a string's content, and not JSON
	TagKey string // with Events, the key of the tag that an event's name is
	Events []NamedEvent
}

// NamedEvent describes the events that are one tag of a union.
type NamedEvent struct {
	Name string
	Data EventData
}

// EventData says what an event's data is.
type EventData uint8

// The kinds of data.
const (
	EventDataVoid   EventData = iota // it is ignored
	EventDataSpread                  // an object, whose keys go beside the tag
	EventDataNested                  // any JSON, which goes under the tag's name
	EventDataText                    // a string's content, which goes there too
)

// Parameter describes a field that is sent outside a JSON body.
type Parameter struct {
	Key         string // the field's key in the struct's JSON
	Name        string // its name in the path, the query, the headers or the form
	Place       Place
	Join        string // what separates a list's items; without it, the parameter is repeated
	IsLiteral   bool   // true if its text is a number or a boolean
	IsChoice    bool   // true if its text alone does not say its type
	IsClearable bool   // true if null is sent
	HasFiles    bool   // true if it or its items may be files
	Encoding    Encoding
	MediaType   string // the Content-Type of its part in a multipart form
}

// Encoding is how a parameter's value becomes text.
type Encoding uint8

// The encodings.
const (
	EncodingPlain Encoding = iota
	EncodingDeep           // a parameter for each single value in it, such as items[0][price]
	EncodingJSON
)

// Place is the part of a message that a parameter is sent in.
type Place uint8

// The places.
const (
	PlacePath Place = iota
	PlaceQuery
	PlaceHeader
	PlaceCookie
	PlaceForm
	PlaceFile // a file in a multipart form
)

// Failure describes the responses that carry a route's own error.
type Failure struct {
	Codec     Codec
	Exception ErrorFactory
	Statuses  []int
	Cases     []Case        // in place of Statuses
	KnownOnly []int         // with these statuses, an unknown tag makes an HTTP error
	Body      Body          // set if the body is not JSON
	Wrapped   bool          // true if the body has the error under the key "error"
	Members   []ErrorMember // only for an untagged union, whose member the status must choose
}

// ErrorMember is a member of an untagged error that a response with Status may carry.
type ErrorMember struct {
	Status, Index int
	Tag           string
}

// ErrorFactory returns a new [stone.RouteError], after pointers to its Value and its Summary for
// the caller to fill in.
type ErrorFactory func(response stone.Response, userMessage string) (any, *string, error)

// NewError is the [ErrorFactory] for a route whose error has the type E.
func NewError[E any](response stone.Response, userMessage string) (any, *string, error) {
	e := &stone.RouteError[E]{Response: response, UserMessage: userMessage}
	return &e.Value, &e.Summary, e
}

// Paging names the Go fields that lead from one page to the next.
type Paging struct {
	Kind   PagingKind
	IsList bool // true if the result is itself the list of items

	// These are fields of the result, except that the key in Cursor is one of the last item. Bound
	// is the total of items, or the number of the last page.
	Items, Cursor, More, Bound string
	// These are the fields that lead to each of those, outermost first.
	ItemsIn, CursorIn, MoreIn, BoundIn []string

	Param         string // the field of the argument that asks for a page
	First         int64  // the offset or the number that an unset Param stands for
	EndsByDefault bool   // true if a page that leaves More unset is the last
}

// PagingKind says what asks for the next page.
type PagingKind uint8

// The kinds of paging.
const (
	PagingKindCursor PagingKind = iota
	PagingKindAfter             // the last item's key
	PagingKindOffset
	PagingKindNumber
	PagingKindLink // the URL in Cursor, or else in the header Link
)
