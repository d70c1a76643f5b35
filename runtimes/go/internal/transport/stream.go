// This file opens, resumes and closes the connection of a stream of events or JSON lines.

package transport

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"runtime"
	"strings"
	"sync"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

const eventsMediaType = "text/event-stream"

func init() {
	callStream = openStream
}

// stream is a call whose result is still arriving. One goroutine reads it, and any may close it.
type stream struct {
	ctx     context.Context
	cancel  context.CancelFunc
	config  *stone.Config
	route   *Route
	request *request
	items   itemDecoder

	position position
	read     eventReader // nil if the response has no content

	lock    sync.Mutex // for changing attempt, and for closing it
	attempt *attempt
	isOpen  bool
}

func openStream(
	ctx context.Context, config *stone.Config, route *Route, r *request, result any,
) (*attempt, error) {
	m := &route.Response
	s := &stream{config: config, route: route, request: r, items: newItemDecoder(&m.Stream)}
	s.ctx, s.cancel = context.WithCancel(ctx)
	source := &wire.Source{Next: s.next, Close: s.close}
	err := s.connect(func(a *attempt) *wire.Violation {
		tree, violation := m.withHeaders(source, true, a.response.Header)
		if violation != nil {
			return violation
		}
		return wire.DecodeResponse(tree, reflect.ValueOf(result).Elem(), m.Codec.Rules)
	})
	if err != nil {
		s.cancel()
		return nil, err
	}
	// Only the caller's value refers to source, so this closes a stream that is dropped unread.
	runtime.SetFinalizer(source, func(source *wire.Source) { go source.Close() })
	return s.attempt, nil
}

// connect sends the request, with retries. It passes a response that is a stream to use.
func (s *stream) connect(use func(*attempt) *wire.Violation) error {
	a, err := s.request.run(s.ctx, s.config, s.route, func(a *attempt) error {
		if !s.route.isSuccess(a.response.StatusCode) {
			return a.receive(s.route, nil)
		}
		violation := s.accept(a)
		if violation == nil {
			violation = use(a)
		}
		if violation != nil {
			return a.decodeError(violation)
		}
		a.isStreamed = true
		return nil
	})
	if err == nil {
		s.lock.Lock()
		defer s.lock.Unlock()
		s.attempt, s.isOpen = a, true
	}
	return err
}

// accept checks the headers of a success, and makes its body the one that s reads.
func (s *stream) accept(a *attempt) *wire.Violation {
	header, limit := a.response.Header, s.config.MaxEventBytes
	mediaType, _, _ := strings.Cut(headerText(header, "Content-Type"), ";")
	switch {
	case a.response.StatusCode == http.StatusNoContent:
		s.read = nil
	case !a.decompress():
		return a.unsupportedCoding()
	case s.route.Response.Body == BodyLines:
		s.read = jsonLines(a, limit)
	case strings.EqualFold(trimBlanks(mediaType), eventsMediaType):
		s.read = serverEvents(a, limit, &s.position)
	default:
		// The body may say what went wrong, but one without a length may never end.
		if header.Get("Content-Length") != "" {
			a.response.Body, _ = io.ReadAll(io.LimitReader(a, maxErrorBytes))
		}
		rule := fmt.Sprintf("must have the Content-Type %s, not %.100q", eventsMediaType, mediaType)
		return wire.NewViolation("", rule)
	}
	return nil
}

// next sets item to the next value, or returns io.EOF at the end.
func (s *stream) next(item reflect.Value) error {
	for s.read != nil {
		a, end := s.attempt, s.items.End
		// Events that have already arrived are not delivered after a cancellation either.
		if err := s.ctx.Err(); err != nil {
			return a.failure(err)
		}
		e, err := s.read()
		switch {
		case err == nil && end != "" && string(e.data) == end:
			return io.EOF
		case err == nil:
			return s.decode(e, item)
		case err == errOverLimit:
			rule := "has a line or an event of more than %d bytes, which is MaxEventBytes"
			return a.decodeError(wire.NewViolation("", fmt.Sprintf(rule, s.config.MaxEventBytes)))
		case err == io.EOF && end == "":
			return io.EOF
		case err == io.EOF:
			err = a.failure(fmt.Errorf("the stream stopped before %q: %w", end, io.ErrUnexpectedEOF))
		}
		if err = s.resume(err); err != nil {
			return err
		}
	}
	return io.EOF
}

func (s *stream) decode(e event, item reflect.Value) error {
	violation := s.items.decode(e, item)
	if violation == nil {
		return nil
	}
	err := s.attempt.decodeError(violation)
	err.Body = bytes.Clone(e.data)
	return err
}

// resume asks for the rest of a stream that broke off with cause. If it may not, it returns cause.
func (s *stream) resume(cause error) error {
	at, content := &s.position, s.request.content
	wait := at.retry
	if !at.hasRetry {
		wait = min(s.config.Backoff, maxBackoff)
		for range at.resumes {
			wait = min(2*wait, maxBackoff)
		}
		wait = withJitter(wait)
	}
	canRepeat := s.route.Idempotent && (content == nil || content.stream == nil)
	hasID := at.id != "" && headerFieldRule(at.id, false) == ""
	hasRetries := at.resumes+1 < s.config.MaxAttempts
	if !canRepeat || !hasID || !hasRetries || wait > maxRetryAfter || s.ctx.Err() != nil {
		return cause
	}
	s.release()
	if err := s.attempt.waitAfter(s.ctx, wait); err != nil {
		return err
	}
	at.resumes++
	s.request.lastEventID = at.id
	// The caller has the header fields of the first response, so this one needs none.
	return s.connect(func(*attempt) *wire.Violation { return nil })
}

func (s *stream) release() {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.isOpen {
		s.isOpen = false
		_ = s.attempt.Close() // Nothing more is needed from it.
	}
}

func (s *stream) close() {
	s.cancel()
	s.release()
}
