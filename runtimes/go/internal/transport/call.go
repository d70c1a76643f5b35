// This file has the functions that generated methods call, with their retries.

package transport

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"time"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

const (
	maxBackoff = 30 * time.Second
	// If a server asks for a longer wait, there is no retry. The caller gets the error and decides.
	maxRetryAfter = 5 * time.Minute
	maxErrorBytes = 1 << 20
)

// Settings returns a client's settings. It is a function so that printing a client, in any way,
// never shows its credentials.
type Settings func() *stone.Config

// Settle copies config and fills in its defaults. Users' copies of the templates call it by this
// name.
func Settle(config stone.Config) Settings {
	config.Header = normalized(config.Header)
	config.MaxAttempts = cmp.Or(config.MaxAttempts, 4)
	config.Backoff = cmp.Or(config.Backoff, 500*time.Millisecond)
	if config.Timeout = cmp.Or(config.Timeout, 100*time.Second); config.Timeout < 0 {
		config.Timeout = math.MaxInt64
	}
	return func() *stone.Config { return &config }
}

// Send calls a route that has no result.
func Send(ctx context.Context, settings Settings, route *Route, arg any, upload io.Reader) error {
	_, err := call(ctx, settings(), route, arg, upload, nil)
	return err
}

// Call calls a route and returns its result.
func Call[R any](
	ctx context.Context, settings Settings, route *Route, arg any, upload io.Reader,
) (result R, err error) {
	_, err = call(ctx, settings(), route, arg, upload, &result)
	return result, err
}

// Download calls a route and returns its result with its content.
func Download[R any](
	ctx context.Context, settings Settings, route *Route, arg any, upload io.Reader,
) (*stone.Download[R], error) {
	var download stone.Download[R]
	open, err := call(ctx, settings(), route, arg, upload, &download.Result)
	if err != nil {
		return nil, err
	}
	download.ReadCloser, download.Header = open, open.response.Header
	// As in net/http, the headers describe the content that the caller reads.
	if len(codingsOf(download.Header)) > 0 {
		download.Header.Del("Content-Encoding")
		download.Header.Del("Content-Length")
	}
	return &download, nil
}

// call sends the request, with retries, and decodes the response into what result points to. It
// returns the attempt that succeeded, which is still open if the route is a download.
func call(
	ctx context.Context, config *stone.Config, route *Route, arg any, upload io.Reader, result any,
) (*attempt, error) {
	r, violation := prepare(route, config.BaseURL, arg, upload)
	if violation != nil {
		return nil, validationError(route, violation)
	}
	// A redirect may take the content out of the request.
	content, backoff := r.content, min(config.Backoff, maxBackoff)
	for attempts := 1; ; attempts++ {
		header, err := headerFor(ctx, config, route, r)
		if err != nil {
			return nil, err
		}
		a := newAttempt(ctx, route, config.Timeout)
		if err = a.send(httpClient(config.HTTPClient), route, r, header); err == nil {
			err = a.receive(route, result)
		}
		if err != nil || route.Response.Body != BodyStream {
			_ = a.Close() // The body has been read, so an error here loses nothing.
		}
		if err == nil {
			if content != nil && content.consume != nil {
				content.consume()
			}
			return a, nil
		}
		wait, isGiven := retryAfter(&a.response)
		if !isGiven {
			wait = time.Duration(float64(backoff) * (0.75 + rand.Float64()/2))
		}
		if attempts >= config.MaxAttempts || wait > maxRetryAfter || !mayRetry(route, r, a, err) {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, &stone.TransportError{Response: a.response, Err: ctx.Err()}
		case <-time.After(wait):
		}
		backoff = min(2*backoff, maxBackoff)
	}
}

func validationError(route *Route, violation *wire.Violation) error {
	return &stone.ValidationError{
		Route:  route.Name,
		Path:   violation.Path,
		Reason: violation.Reason(),
	}
}

// mayRetry reports whether it is safe and useful to send the request again after err.
func mayRetry(route *Route, r *request, a *attempt, err error) bool {
	// If the connection was never made, the server has not seen the request.
	var op *net.OpError
	notConnected := errors.As(err, &op) && (op.Op == "dial" || op.Op == "proxyconnect")
	neverSent := notConnected && !a.last.isRedirect
	if c := r.content; c != nil && c.stream != nil && (!neverSent || c.isStarted.Load()) {
		return false
	}
	if errors.As(err, new(*stone.TransportError)) {
		return !errors.Is(err, context.Canceled) && (route.Idempotent || neverSent)
	}
	status := a.response.StatusCode
	return status == http.StatusTooManyRequests || status >= 500 && route.Idempotent
}
