// This file makes one attempt at a call: it sends the request, follows redirects, and limits the
// time without progress.

package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"sync"
	"time"

	"example.com/client/stone"
)

// A redirect's body is read if it is at most this long, so that its connection can be reused.
const maxRedirectBytes = 4 << 10

// attempt is one try at a request. Once the response has arrived, it is a reader of the body.
type attempt struct {
	ctx      context.Context
	cancel   context.CancelCauseFunc
	timeout  time.Duration
	timer    *time.Timer
	started  time.Time
	secrets  secrets
	last     hop // the request that was sent last
	response stone.Response
	body     io.ReadCloser // as it arrives
	plain    io.Reader     // what Read reads: the body, decompressed if necessary

	isEmpty    bool // true if the response says that it has no body
	isStreamed bool // true if the caller reads the body
	isCut      bool // true if response.Body may be only its start

	// An upload may go on after the response has arrived. It must then leave the timer alone.
	lock      sync.Mutex
	responded bool
}

func newAttempt(ctx context.Context, route *Route, timeout time.Duration, known secrets) *attempt {
	a := &attempt{timeout: timeout, started: time.Now(), secrets: known}
	a.response.Route = route.Name
	a.ctx, a.cancel = context.WithCancelCause(ctx)
	a.timer = time.AfterFunc(timeout, func() {
		a.cancel(fmt.Errorf("no progress in %v: %w", timeout, context.DeadlineExceeded))
	})
	return a
}

// readerFunc is a function that is an [io.Reader].
type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(buffer []byte) (int, error) {
	return read(buffer)
}

// withProgress returns a request's body that restarts the timeout whenever more of it is read.
func (a *attempt) withProgress(source io.Reader) io.ReadCloser {
	return io.NopCloser(readerFunc(func(buffer []byte) (int, error) {
		n, err := source.Read(buffer)
		a.lock.Lock()
		defer a.lock.Unlock()
		if !a.responded {
			a.timer.Reset(a.timeout)
		}
		return n, err
	}))
}

func (a *attempt) stopTimer() {
	a.lock.Lock()
	defer a.lock.Unlock()
	a.responded = true
	a.timer.Stop()
}

// newRequest returns the request for a hop of a call that has these headers.
func (a *attempt) newRequest(h hop, header http.Header) (*http.Request, error) {
	sent, err := http.NewRequestWithContext(a.ctx, h.method, h.url.String(), nil)
	if err != nil {
		return nil, err
	}
	sent.Header = h.headerFrom(header)
	switch c := h.content; {
	case c == nil:
	case c.length == 0:
		// This fails for a stream that is not empty after all.
		_, err = io.Copy(io.Discard, c.open())
	default:
		sent.Body, sent.ContentLength = a.withProgress(c.open()), c.length
		if c.stream == nil {
			sent.GetBody = func() (io.ReadCloser, error) { return a.withProgress(c.open()), nil }
		}
	}
	return sent, err
}

// send sends the first hop, follows redirects, and waits for the last response's headers. After a
// 303 the call has been carried out, so it changes r to the request that fetches the outcome.
func (a *attempt) send(
	client http.Client, route *Route, r *request, first hop, header http.Header,
) error {
	defer a.stopTimer()
	a.last = first
	sent, err := a.newRequest(a.last, header)
	var via []*http.Request
	for err == nil {
		var got *http.Response
		if got, err = sendOnce(client, sent); err != nil {
			break
		}
		next, follows := a.last.follow(route, got)
		if via = append(via, sent); !follows || len(via) > maxRedirects {
			a.accept(got)
			return nil
		}
		if next.isForeign {
			next.url = r.withoutKeys(next.url)
		}
		if sent, err = a.newRequest(next, header); err == nil && client.CheckRedirect != nil {
			sent.Response = got
			if err = client.CheckRedirect(sent, via); err == http.ErrUseLastResponse {
				a.accept(got)
				return nil
			}
		}
		if a.last = next; got.StatusCode == http.StatusSeeOther {
			r.hop = next
		}
		a.timer.Reset(a.timeout)
		if 0 < got.ContentLength && got.ContentLength <= maxRedirectBytes {
			_, _ = io.Copy(io.Discard, got.Body)
		}
		_ = got.Body.Close() // Nothing in it is needed.
	}
	return a.failure(err)
}

// accept makes got the attempt's response.
func (a *attempt) accept(got *http.Response) {
	a.body, a.response.StatusCode, a.response.Header = got.Body, got.StatusCode, got.Header
	a.isEmpty = got.Body == http.NoBody || got.StatusCode == http.StatusNoContent ||
		got.Header.Get("Content-Length") == "0"
	a.response.RequestID = cmp.Or(
		headerText(got.Header, "X-Request-Id"),
		headerText(got.Header, "X-Dropbox-Request-Id"),
	)
	// The timeout runs only while a read waits for data.
	a.plain = readerFunc(func(buffer []byte) (int, error) {
		a.timer.Reset(a.timeout)
		defer a.timer.Stop()
		return a.body.Read(buffer)
	})
}

// failure wraps err in a [stone.TransportError].
func (a *attempt) failure(err error) error {
	// The URL may contain redacted members.
	var withURL *url.Error
	if errors.As(err, &withURL) {
		err = withURL.Err
	}
	if cause := context.Cause(a.ctx); cause != nil {
		err = cause
		if !errors.Is(cause, context.DeadlineExceeded) && !errors.Is(cause, a.ctx.Err()) {
			err = fmt.Errorf("%w: %w", a.ctx.Err(), cause)
		}
	}
	failure := &stone.TransportError{Response: a.response, Err: a.secrets.hideIn(err)}
	// Some timeouts of net/http, such as that of the TLS handshake, do not wrap DeadlineExceeded.
	if failure.Timeout() && !errors.Is(err, context.DeadlineExceeded) {
		failure.Err = fmt.Errorf("%w: %w", failure.Err, context.DeadlineExceeded)
	}
	return failure
}

// Read reads the response's body.
func (a *attempt) Read(buffer []byte) (int, error) {
	n, err := a.plain.Read(buffer)
	if err != nil && err != io.EOF {
		err = a.failure(err)
	}
	return n, err
}

// Close releases the connection.
func (a *attempt) Close() error {
	defer a.cancel(nil)
	if a.body == nil {
		return nil
	}
	return a.body.Close()
}
