// This file has the functions that generated methods call, with credentials and retries.

package transport

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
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
	config.Header = config.Header.Clone()
	config.HTTPClient = cmp.Or(config.HTTPClient, http.DefaultClient)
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
	return &download, nil
}

// call sends the request, with retries, and decodes the response into what result points to. It
// returns the attempt that succeeded, which is still open if the route is a download.
func call(
	ctx context.Context, config *stone.Config, route *Route, arg any, upload io.Reader, result any,
) (*attempt, error) {
	r, violation := prepare(route, config.BaseURL, arg, contentOf(upload))
	if violation != nil {
		return nil, validationError(route, violation)
	}
	backoff := min(config.Backoff, maxBackoff)
	for attempts := 1; ; attempts++ {
		header, err := headerFor(ctx, config, route, r)
		if err != nil {
			return nil, err
		}
		a := newAttempt(ctx, route, config.Timeout)
		if err = a.send(*config.HTTPClient, route, r, header); err == nil {
			err = a.receive(route, result)
		}
		if err != nil || route.Response.Body != BodyStream {
			_ = a.Close() // The body has been read, so an error here loses nothing.
		}
		if err == nil {
			return a, nil
		}
		wait, isGiven := retryAfter(&a.response)
		if !isGiven {
			wait = time.Duration(float64(backoff) * (0.75 + rand.Float64()/2))
		}
		// A stream cannot be sent twice.
		isLast := attempts >= config.MaxAttempts || r.content.stream != nil
		if isLast || wait > maxRetryAfter || !mayRetry(route, a, err) {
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
func mayRetry(route *Route, a *attempt, err error) bool {
	var broken *stone.TransportError
	if errors.As(err, &broken) {
		// If the connection was never made, the server has not seen the request.
		var op *net.OpError
		notConnected := errors.As(err, &op) && (op.Op == "dial" || op.Op == "proxyconnect")
		neverSent := notConnected && !a.redirected
		return !errors.Is(err, context.Canceled) && (route.Idempotent || neverSent)
	}
	status := a.response.StatusCode
	return status == http.StatusTooManyRequests || status >= 500 && route.Idempotent
}

// authorization returns the value of the Authorization header, or "" if the client has no
// credentials that the route accepts.
func authorization(ctx context.Context, config *stone.Config, route *Route) (string, error) {
	for _, scheme := range route.Credentials {
		switch {
		case scheme == SchemeBearer && config.TokenProvider != nil:
			token, err := config.TokenProvider(ctx)
			if err != nil {
				return "", fmt.Errorf("%s: getting a token: %w", route.Name, err)
			}
			return "Bearer " + token, nil
		case scheme == SchemeBearer && config.Token != "":
			return "Bearer " + config.Token, nil
		case scheme == SchemeBasic && config.AppKey != "":
			pair := config.AppKey + ":" + config.AppSecret
			return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)), nil
		}
	}
	return "", nil
}

// headerFor returns the headers of one attempt: the request's, the credentials, and the client's.
func headerFor(
	ctx context.Context, config *stone.Config, route *Route, r *request,
) (http.Header, error) {
	header := r.header.Clone()
	credentials, err := authorization(ctx, config, route)
	if err != nil {
		return nil, err
	}
	if credentials != "" {
		header.Set("Authorization", credentials)
	}
	for name, values := range config.Header {
		if !isHeaderName(name) {
			violation := wire.NewViolation("Header", "must have only valid header names as keys")
			return nil, validationError(route, violation)
		}
		header[http.CanonicalHeaderKey(name)] = values[:len(values):len(values)]
	}
	for name, values := range header {
		for _, value := range values {
			if !isHeaderValue(value) {
				return nil, validationError(route, wire.NewViolation(name, headerRule))
			}
		}
	}
	return header, nil
}
