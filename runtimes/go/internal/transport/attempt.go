// This file sends a request once, and handles its timeout and its redirects.

package transport

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"example.com/client/stone"
)

const maxRedirects = 10

// content is a request's body: a section, which can be sent again, or a stream, which cannot.
type content struct {
	section *io.SectionReader
	stream  io.Reader
}

// contentOf makes source a section if it can be read again from its current position.
func contentOf(source io.Reader) content {
	if buffer, ok := source.(*bytes.Buffer); ok && buffer != nil {
		source = bytes.NewReader(buffer.Next(buffer.Len()))
	}
	if file, ok := source.(fs.File); ok {
		// Devices and the like can seek, but do not know their size.
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			return content{stream: source}
		}
	}
	if file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	}); ok {
		if start, err := file.Seek(0, io.SeekCurrent); err == nil {
			if end, err := file.Seek(0, io.SeekEnd); err == nil {
				return content{section: io.NewSectionReader(file, start, max(end-start, 0))}
			}
		}
	}
	return content{stream: source}
}

// attempt is one try at a request. Once the response has arrived, it is a reader of the body.
type attempt struct {
	ctx       context.Context
	cancel    context.CancelCauseFunc
	timeout   time.Duration
	timer     *time.Timer
	responded atomic.Bool
	response  stone.Response
	body      io.ReadCloser
	// A redirect was followed, so the server has received the call.
	redirected bool
}

func newAttempt(ctx context.Context, route *Route, timeout time.Duration) *attempt {
	a := &attempt{timeout: timeout, response: stone.Response{Route: route.Name}}
	a.ctx, a.cancel = context.WithCancelCause(ctx)
	a.timer = time.AfterFunc(timeout, func() {
		a.cancel(fmt.Errorf("no progress in %v: %w", timeout, context.DeadlineExceeded))
	})
	return a
}

// progress restarts the timeout whenever more of an upload is read.
type progress struct {
	source  io.Reader
	attempt *attempt
}

func (p progress) Read(buffer []byte) (int, error) {
	n, err := p.source.Read(buffer)
	if !p.attempt.responded.Load() {
		p.attempt.timer.Reset(p.attempt.timeout)
	}
	return n, err
}

// send sends the request and waits for the response's headers. The client is a copy, because its
// redirect policy is replaced.
func (a *attempt) send(client http.Client, route *Route, r *request, header http.Header) error {
	defer a.timer.Stop()
	defer a.responded.Store(true)
	sent, err := http.NewRequestWithContext(a.ctx, route.Method, r.url, nil)
	if err != nil {
		return a.failure(err)
	}
	sent.Header = header
	if section := r.content.section; section != nil && section.Size() > 0 {
		open := func() io.ReadCloser {
			return io.NopCloser(progress{io.NewSectionReader(section, 0, section.Size()), a})
		}
		sent.Body, sent.ContentLength = open(), section.Size()
		sent.GetBody = func() (io.ReadCloser, error) { return open(), nil }
	} else if r.content.stream != nil {
		sent.Body, sent.ContentLength = io.NopCloser(progress{r.content.stream, a}), -1
	}
	ownCheck := client.CheckRedirect
	client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		status := next.Response.StatusCode
		isSameOrigin := originOf(next.URL) == originOf(sent.URL)
		keepsMeaning := next.Method == sent.Method || status == http.StatusSeeOther
		if !isSameOrigin || !keepsMeaning || status == route.Status || len(via) > maxRedirects {
			return http.ErrUseLastResponse
		}
		a.redirected = true
		a.timer.Reset(a.timeout)
		// net/http drops this header if the host differs only in letter case.
		if credentials, ok := header["Authorization"]; ok {
			next.Header["Authorization"] = credentials
		}
		if next.Method != sent.Method {
			next.Header.Del("Content-Type")
		}
		if ownCheck != nil {
			return ownCheck(next, via)
		}
		return nil
	}
	got, err := client.Do(sent)
	if err != nil {
		return a.failure(err)
	}
	a.body, a.response.StatusCode, a.response.Header = got.Body, got.StatusCode, got.Header
	a.response.RequestID = cmp.Or(
		got.Header.Get("X-Request-Id"),
		got.Header.Get("X-Dropbox-Request-Id"),
	)
	return nil
}

func originOf(u *url.URL) [3]string {
	defaultPort := "80"
	if u.Scheme == "https" {
		defaultPort = "443"
	}
	return [3]string{u.Scheme, strings.ToLower(u.Hostname()), cmp.Or(u.Port(), defaultPort)}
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
	failure := &stone.TransportError{Response: a.response, Err: err}
	// Some timeouts of net/http, such as that of the TLS handshake, do not wrap DeadlineExceeded.
	if failure.Timeout() && !errors.Is(err, context.DeadlineExceeded) {
		failure.Err = fmt.Errorf("%w: %w", err, context.DeadlineExceeded)
	}
	return failure
}

// Read reads the response's body. The timeout runs only while it waits for data.
func (a *attempt) Read(buffer []byte) (int, error) {
	a.timer.Reset(a.timeout)
	n, err := a.body.Read(buffer)
	a.timer.Stop()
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
