// This file has the ways to catch a failure on any route: by its status, or as a typed rejection.

package stone

import (
	"errors"
	"reflect"

	"example.com/client/internal/wire"
)

// For [errors.Is], a [RouteError] or an [HTTPError] is the one of these that has its status.
var (
	ErrBadRequest    = errors.New("bad request")   // 400
	ErrUnauthorized  = errors.New("unauthorized")  // 401
	ErrForbidden     = errors.New("forbidden")     // 403
	ErrNotFound      = errors.New("not found")     // 404
	ErrConflict      = errors.New("conflict")      // 409
	ErrUnprocessable = errors.New("unprocessable") // 422
	ErrRateLimited   = errors.New("rate limited")  // 429
	ErrServer        = errors.New("server error")  // 500 to 599
)

var errorsByStatus = map[int]error{
	400: ErrBadRequest, 401: ErrUnauthorized, 403: ErrForbidden, 404: ErrNotFound,
	409: ErrConflict, 422: ErrUnprocessable, 429: ErrRateLimited,
}

func hasStatusOf(status int, target error) bool {
	if status/100 == 5 {
		return target == ErrServer
	}
	return target != nil && errorsByStatus[status] == target
}

// Is reports whether target stands for e's status, as [ErrNotFound] does for 404.
func (e *RouteError[E]) Is(target error) bool {
	return hasStatusOf(e.StatusCode, target)
}

// Is reports whether target stands for e's status, as [ErrNotFound] does for 404.
func (e *HTTPError) Is(target error) bool {
	return hasStatusOf(e.StatusCode, target)
}

// Rejection is an [HTTPError] whose body is a value of the spec's type E, for [errors.As]. If the
// API has any, the module's root package has a name for each.
type Rejection[E any] struct {
	*HTTPError

	// Value is the error that the server sent.
	Value E
}

// Unwrap returns the [HTTPError].
func (r *Rejection[E]) Unwrap() error {
	return r.HTTPError
}

type rejection interface {
	decode(*HTTPError) bool
}

func (r *Rejection[E]) decode(e *HTTPError) bool {
	r.HTTPError = e
	return wire.DecodeRejection(e.StatusCode, e.Body, reflect.ValueOf(&r.Value).Elem())
}

// As makes e a [Rejection] for [errors.As], if it has that status and body. Only the target names
// the body's type, so no package has to import it for the sake of its routes.
func (e *HTTPError) As(target any) bool {
	v := reflect.ValueOf(target)
	if v.Kind() != reflect.Pointer || v.Elem().Kind() != reflect.Pointer {
		return false
	}
	fresh := reflect.New(v.Type().Elem().Elem())
	if r, ok := fresh.Interface().(rejection); !ok || !r.decode(e) {
		return false
	}
	v.Elem().Set(fresh)
	return true
}
