// Package stone holds what every namespace of the API shares: the client's settings, its errors, and conversion to
// and from JSON.
package stone

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"time"

	"example.com/client/internal/wire"
)

// Config holds a client's settings. The zero value calls the API's own address without credentials.
type Config struct {
	// BaseURL replaces the address of every route.
	BaseURL string

	// Token is sent as a bearer token.
	Token string `json:"-"`

	// TokenProvider is asked for a token before each attempt, in place of Token.
	TokenProvider func(context.Context) (string, error) `json:"-"`

	// AppKey and AppSecret sign in to the routes that take an app's credentials.
	AppKey, AppSecret string `json:"-"`

	// Header is added to every request.
	Header http.Header `json:"-"`

	// HTTPClient sends the requests. It is [http.DefaultClient] if nil. Redirects never leave the origin.
	HTTPClient *http.Client `json:"-"`

	// Timeout is the longest that an attempt may go without progress: 100 seconds if zero, no limit if negative.
	// Use a context's deadline to limit a whole call.
	Timeout time.Duration

	// MaxAttempts is how often a request may be sent: 4 times if zero. Set it to 1 for no retries.
	MaxAttempts int

	// Backoff is the first delay between attempts, unless the server names one: half a second if zero.
	Backoff time.Duration
}

// Format prints the settings without the credentials and headers, whatever the verb.
func (c Config) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "{BaseURL:%s Timeout:%v MaxAttempts:%d Backoff:%v}", c.BaseURL, c.Timeout, c.MaxAttempts, c.Backoff)
}

// Download is a result with content. Read the content from it, then close it.
type Download[T any] struct {
	io.ReadCloser

	// Result is the route's result.
	Result T

	// Header holds the headers of the response.
	Header http.Header
}

// Ptr returns a pointer to value, for an optional field.
func Ptr[T any](value T) *T {
	return &value
}

// Marshal checks the constraints of a value and returns its JSON. A subtype has its tag where T is its parent's
// interface. The error is a [*ValidationError].
func Marshal[T any](value T) ([]byte, error) {
	tree, fault := wire.Write(reflect.ValueOf(&value).Elem(), nil, wire.Send)
	if fault != nil {
		return nil, &ValidationError{Path: fault.Path, Reason: fault.Reason()}
	}
	return wire.Print(tree), nil
}

// Unmarshal reads JSON as a response is read. The target points to a struct, to a variable of a union's interface,
// or to a slice or a map of those. The error is a [*DecodeError].
func Unmarshal(data []byte, target any) error {
	v := reflect.ValueOf(target)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return &DecodeError{Reason: "needs a target that is a pointer, and not nil"}
	}
	tree, fault := wire.Parse(data)
	if fault == nil {
		fault = wire.Read(tree, v.Elem(), nil)
	}
	if fault != nil {
		return &DecodeError{Path: fault.Path, Reason: fault.Reason()}
	}
	return nil
}

// Equal reports whether two values mean the same. An unset field equals its default, and times are compared as
// precisely as they travel.
func Equal[T any](a, b T) bool {
	return wire.Equal(a, b)
}
