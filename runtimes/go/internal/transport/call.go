// This file has the functions that generated methods call, with their retries.

package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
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
	maxRetryAfter   = 5 * time.Minute
	maxErrorBytes   = 1 << 20
	maxSummaryBytes = 500
)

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
	download.ReadCloser, download.Header = open.download(), open.response.Header
	// As in net/http, the headers describe the content that the caller reads.
	if len(codingsOf(download.Header)) > 0 {
		download.Header.Del("Content-Encoding")
		download.Header.Del("Content-Length")
	}
	return &download, nil
}

// callStream makes a call whose result has events or JSON lines. It is set by stream.go, which only
// a module with streams has.
var callStream func(context.Context, *stone.Config, *Route, *request, any) (*attempt, error)

// call sends the request, with retries, and decodes the response into what result points to. It
// returns the attempt that succeeded, which is still open if its body is streamed.
func call(
	ctx context.Context, config *stone.Config, route *Route, arg any, upload io.Reader, result any,
) (*attempt, error) {
	r, violation := prepare(route, config.BaseURL, arg, upload)
	if violation != nil {
		return nil, validationError(route, violation)
	}
	if route.Response.Body.hasItems() {
		return callStream(ctx, config, route, r, result)
	}
	return r.run(ctx, config, route, func(a *attempt) error { return a.receive(route, result) })
}

// run makes attempts until receive accepts a response or no retry is left.
func (r *request) run(
	ctx context.Context, config *stone.Config, route *Route, receive func(*attempt) error,
) (*attempt, error) {
	sources, violation := sourcesFor(config, route)
	if violation != nil {
		return nil, validationError(route, violation)
	}
	// A redirect may take the content out of the request.
	content, backoff, isRepeated := r.content, min(config.Backoff, maxBackoff), false
	for attempts := 1; ; attempts++ {
		first, header, err := r.outgoing(ctx, config, route, sources)
		if err != nil {
			return nil, err
		}
		a := newAttempt(ctx, route, max(config.Timeout, r.timeout), r.secrets)
		var hookErr error
		if err = a.send(httpClient(config.HTTPClient), route, r, first, header); err == nil {
			if config.AfterResponse != nil {
				seen := a.response
				seen.Header = seen.Header.Clone()
				hookErr = config.AfterResponse(ctx, &seen)
			}
			if err = hookErr; err == nil {
				err = receive(a)
			}
		}
		if err != nil || !a.isStreamed {
			_ = a.Close() // The body has been read, so an error here loses nothing.
		}
		a.report(ctx, config, route, err)
		// This comes first, so that the next call gets a new token even if this one cannot.
		hasNewToken := r.refuseToken(a)
		switch {
		case hookErr != nil:
			return nil, fmt.Errorf("%s: AfterResponse: %w", route.Name, hookErr)
		case err == nil:
			if content != nil && content.consume != nil {
				content.consume()
				content.consume = nil // A stream that resumes sends it again.
			}
			return a, nil
		case hasNewToken && !isRepeated && (r.content == nil || r.content.stream == nil):
			isRepeated = true
			attempts--
			continue
		}
		wait, isGiven := retryAfter(&a.response)
		if !isGiven {
			wait = withJitter(backoff)
		}
		if attempts >= config.MaxAttempts || wait > maxRetryAfter || !mayRetry(route, r, a, err) {
			return nil, err
		}
		if err := a.waitAfter(ctx, wait); err != nil {
			return nil, err
		}
		backoff = min(2*backoff, maxBackoff)
	}
}

func withJitter(backoff time.Duration) time.Duration {
	return time.Duration(float64(backoff) * (0.75 + rand.Float64()/2))
}

// waitAfter pauses between a and the next attempt. It fails if ctx ends first.
func (a *attempt) waitAfter(ctx context.Context, wait time.Duration) error {
	select {
	case <-ctx.Done():
		return &stone.TransportError{Response: a.response, Err: ctx.Err()}
	case <-time.After(wait):
		return nil
	}
}

// refuseToken reports whether the attempt had a 401 for an OAuth token that can be replaced.
func (r *request) refuseToken(a *attempt) bool {
	if a.response.StatusCode != http.StatusUnauthorized || a.last.isForeign {
		return false
	}
	for _, p := range r.proofs {
		if p.oauth != nil {
			return p.oauth.refuse(p.secret)
		}
	}
	return false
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
