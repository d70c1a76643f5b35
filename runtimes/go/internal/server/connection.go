// This file reads a request's body and writes its response, and gives up on a caller that stalls.

package server

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"sync/atomic"
	"time"
)

// A larger write is made in pieces, so that a slow reader is not taken for one that stalls.
const chunkBytes = 64 << 10

var errCallerLeft = errors.New("the caller has left, or does not read")

type connection struct {
	writer  http.ResponseWriter
	request *http.Request
	idle    time.Duration
	// When the http.Server's own timeouts end, if it has any. No deadline is set beyond them.
	lastRead, lastWrite time.Time

	limit, size int64
	peeked      []byte
	// These are atomic, because a handler may leave an upload to another goroutine.
	isRead, isOver atomic.Bool
	// Why the body could not be read. It is the answer even if a handler ignores it.
	failure atomic.Pointer[Failure]

	hasStarted bool
}

func (c *connection) open(w http.ResponseWriter, r *http.Request, idle time.Duration) {
	c.writer, c.request, c.idle = w, r, idle
	c.isRead.Store(r.Body == nil || r.Body == http.NoBody)
	if outer, ok := r.Context().Value(http.ServerContextKey).(*http.Server); ok {
		if outer.ReadTimeout > 0 {
			c.lastRead = time.Now().Add(outer.ReadTimeout)
		}
		if outer.WriteTimeout > 0 {
			c.lastWrite = time.Now().Add(outer.WriteTimeout)
		}
	}
}

func (c *connection) deadline(last time.Time) time.Time {
	if next := time.Now().Add(c.idle); last.IsZero() || next.Before(last) {
		return next
	}
	return last
}

func tooLarge(limit int64) *Failure {
	return &Failure{Status: 413, Detail: fmt.Sprintf("the body is larger than %d bytes", limit), Rule: "size"}
}

// expectAtMost sets the body's limit, and refuses one that is announced as too large.
func (c *connection) expectAtMost(limit int64) error {
	if c.limit = limit; c.request.ContentLength > limit || c.size > limit {
		return tooLarge(limit)
	}
	return nil
}

// Read reads the body. Its error is io.EOF or a *Failure.
func (c *connection) Read(buffer []byte) (int, error) {
	if failure := c.failure.Load(); failure != nil {
		return 0, failure
	} else if c.isOver.Load() {
		return 0, http.ErrBodyReadAfterClose
	} else if len(c.peeked) > 0 || len(buffer) == 0 {
		n := copy(buffer, c.peeked)
		c.peeked = c.peeked[n:]
		return n, nil
	} else if c.isRead.Load() {
		return 0, io.EOF
	}
	n, err := c.readInTime(buffer)
	if c.size += int64(n); c.size <= c.limit && (err == nil || err == io.EOF) {
		c.isRead.Store(err != nil)
		return n, err
	}
	failure := &Failure{Status: 400, Detail: "the body ends early", Rule: "syntax", Err: err}
	var outerLimit *http.MaxBytesError
	if c.size > c.limit {
		failure = tooLarge(c.limit)
	} else if errors.As(err, &outerLimit) {
		failure = tooLarge(outerLimit.Limit)
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		failure = &Failure{Status: 408, Detail: "the body took too long", Rule: "timeout"}
	}
	c.failure.Store(failure)
	return 0, failure
}

func (c *connection) readInTime(buffer []byte) (int, error) {
	control := http.NewResponseController(c.writer)
	if control.SetReadDeadline(c.deadline(c.lastRead)) != nil {
		return c.readAside(buffer)
	}
	n, err := c.request.Body.Read(buffer)
	// A deadline that stayed would end a call whose handler takes long.
	if err == io.EOF && !c.isOver.Load() {
		_ = control.SetReadDeadline(time.Time{})
	} else if err == nil && !c.isOver.Load() {
		_ = control.SetReadDeadline(c.lastRead)
	}
	return n, err
}

// readAside is for middleware whose ResponseWriter hides the deadlines. It leaves a read that stalls
// to a goroutine, which net/http wakes once the response has been sent.
func (c *connection) readAside(buffer []byte) (int, error) {
	var n int
	own, done, body := make([]byte, min(len(buffer), chunkBytes)), make(chan error, 1), c.request.Body
	go func() {
		done <- protect(func() (err error) {
			n, err = body.Read(own)
			return err
		})
	}()
	timer := time.NewTimer(c.idle)
	defer timer.Stop()
	select {
	case err := <-done:
		return copy(buffer, own[:n]), err
	case <-timer.C:
		return 0, os.ErrDeadlineExceeded
	}
}

func (c *connection) isEmpty() (bool, error) {
	first := make([]byte, 1)
	n, err := io.ReadFull(c, first)
	if c.peeked = first[:n]; err == io.EOF {
		return true, nil
	}
	return false, err
}

// bodyFailure returns why the body could not be read, or nil.
func (c *connection) bodyFailure() error {
	if failure := c.failure.Load(); failure != nil {
		return failure
	}
	return nil
}

func (c *connection) start(status int, header http.Header) {
	all := c.writer.Header()
	for name, values := range header {
		// Middleware may have set these too. Any other header has one value.
		if name == "Set-Cookie" || name == "Vary" || name == "Link" {
			values = append(all[name], values...)
		}
		all[name] = values
	}
	// net/http would otherwise wait for the rest of the body before it answers.
	if !c.isRead.Load() && c.request.ProtoMajor == 1 {
		all.Set("Connection", "close")
	}
	c.hasStarted = true
	c.writer.WriteHeader(status)
}

// write sends data at once, unless middleware hides the means to.
func (c *connection) write(data []byte) error {
	control := http.NewResponseController(c.writer)
	for isFirst := true; isFirst || len(data) > 0; isFirst = false {
		_ = control.SetWriteDeadline(c.deadline(c.lastWrite))
		n, err := c.writer.Write(data[:min(len(data), chunkBytes)])
		if data = data[n:]; err == nil {
			err = control.Flush()
		}
		if err != nil && !errors.Is(err, http.ErrNotSupported) {
			return errCallerLeft
		}
	}
	_ = control.SetWriteDeadline(c.lastWrite)
	return nil
}

// abort breaks a response that has started. Only that tells the caller that it is not whole.
func (c *connection) abort() {
	// Middleware may recover from the usual panic, and then end the response as if it were whole.
	if http.NewResponseController(c.writer).SetWriteDeadline(time.Unix(1, 0)) == nil {
		return
	} else if c.request.Context().Value(http.ServerContextKey) != nil {
		panic(http.ErrAbortHandler)
	}
}

func (c *connection) close() {
	failure := c.failure.Load()
	// net/http reads some of what is left of the body before it closes the connection.
	if c.isOver.Store(true); !c.isRead.Load() && (failure == nil || failure.Status != http.StatusRequestTimeout) {
		_ = http.NewResponseController(c.writer).SetReadDeadline(c.deadline(c.lastRead))
	}
}
