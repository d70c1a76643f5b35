// Package stone contains what every namespace of the API shares: the client's settings, its
// errors, and conversion to and from JSON.
package stone

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"reflect"
	"time"

	"example.com/client/internal/wire"
)

// Config contains a client's settings. The zero value calls the API's default URL, with the
// credentials in the environment variables that the spec names.
type Config struct {
	// BaseURL replaces the base URL of every route.
	BaseURL string

	// Token is sent as a bearer token.
	Token string `json:"-"`

	// TokenProvider is asked for a token before each attempt, in place of Token.
	TokenProvider func(context.Context) (string, error) `json:"-"`

	// AppKey and AppSecret authenticate the routes that accept app credentials.
	AppKey, AppSecret string `json:"-"`

	// Header is added to every request. It replaces any other header of the same name.
	Header http.Header `json:"-"`

	// HTTPClient sends the requests. It is [http.DefaultClient] if nil. Without a Transport, it
	// uses a copy of [http.DefaultTransport] that keeps all idle connections for reuse.
	HTTPClient *http.Client `json:"-"`

	// Timeout is the longest that an attempt may go without progress: 100 seconds if zero, no
	// limit if negative. Use a context's deadline to limit a whole call.
	Timeout time.Duration

	// MaxAttempts is the most times that a request is sent: 4 if zero. Set it to 1 for no retries.
	MaxAttempts int

	// Backoff is the first delay between attempts, unless the server gives one: 0.5 s if zero.
	Backoff time.Duration

	// Credentials is a value of the root package's Credentials, if the API declares schemes.
	Credentials Credentials `json:"-"`

	// Settings is a value of the root package's Settings, if the API's protocol has any.
	Settings Settings `json:"-"`

	// BeforeRequest runs before each attempt, and may change its headers. If it fails, so does the
	// call, without a retry.
	BeforeRequest func(context.Context, *Request) error `json:"-"`

	// AfterResponse runs for each attempt that has a response, before its body is read. If it
	// fails, so does the call, without a retry.
	AfterResponse func(context.Context, *Response) error `json:"-"`

	// Logger gets a record at the debug level for each attempt. It is [slog.Default] if nil.
	Logger *slog.Logger `json:"-"`

	// MaxEventBytes is the largest line, or data of an event, in a stream: 16 MiB unless positive.
	MaxEventBytes int `json:",omitempty"`
}

// Settings is implemented by the struct Settings of the module's root package.
type Settings interface {
	// ByHeader returns, for each setting's header, its text or a pointer to its value.
	ByHeader() map[string]any
}

// Request is an attempt that is about to be sent, without its credentials.
type Request struct {
	// Route is the route that is called, such as "files/copy:2".
	Route string

	// Method is the HTTP method.
	Method string

	// URL has "***" in place of a key.
	URL string

	// Header may be changed.
	Header http.Header
}

// CaptureResponse returns a context that makes a call store its last response in target. Calls that
// run at once each need a target of their own.
func CaptureResponse(ctx context.Context, target *Response) context.Context {
	// The key is of an exported type, so that the package that makes calls can name it too.
	return context.WithValue(ctx, (*Response)(nil), target)
}

// Format prints the settings without the credentials and headers, whatever the verb.
func (c Config) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "{BaseURL:%s Timeout:%v MaxAttempts:%d Backoff:%v}",
		c.BaseURL, c.Timeout, c.MaxAttempts, c.Backoff)
}

// Download is a result with content. Read the content from it, then close it.
type Download[T any] struct {
	io.ReadCloser

	// Result is the route's result.
	Result T

	// Header contains the headers of the response. If the content was decompressed, it has no
	// Content-Encoding or Content-Length.
	Header http.Header
}

// Ptr returns a pointer to value, for an optional field.
func Ptr[T any](value T) *T {
	return &value
}

// Marshal checks the constraints of a value and returns its JSON. A subtype includes its tag if T
// is its parent's interface. The error is a [*ValidationError], or that of reading a file or
// a stream.
func Marshal[T any](value T) ([]byte, error) {
	tree, violation := wire.Encode(reflect.ValueOf(&value).Elem(), nil, wire.Send)
	if violation != nil && violation.Cause != nil {
		return nil, violation.Cause
	} else if violation != nil {
		return nil, &ValidationError{Path: violation.Path, Reason: violation.Reason()}
	}
	return wire.Print(tree), nil
}

// Unmarshal decodes JSON leniently, like a response, but keeps write-only fields. The target points
// to a struct, an enum, a variable of a union's or a choice's interface, or a slice or a map of
// those. The error is a [*DecodeError].
func Unmarshal(data []byte, target any) error {
	v := reflect.ValueOf(target)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return &DecodeError{Reason: "needs a target that is a pointer, and not nil"}
	}
	tree, violation := wire.Parse(data)
	if violation == nil {
		violation = wire.Decode(tree, v.Elem(), nil)
	}
	if violation != nil {
		return &DecodeError{Path: violation.Path, Reason: violation.Reason()}
	}
	return nil
}

// Equal reports whether two values mean the same. An unset field equals its default, and times
// are compared at the precision that they are sent with.
func Equal[T any](a, b T) bool {
	return wire.Equal(a, b)
}
