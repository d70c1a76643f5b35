// This file answers with an error: the route's own, or a failure as the user's hook shapes it or
// else in the protocol's form.

package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
)

// protect turns a panic into an error.
func protect(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}

func (c *Call) log(ctx context.Context, err error) {
	id := ""
	if c.route != nil {
		id = c.route.ID
	}
	logger := cmp.Or(c.server.Logger, slog.Default())
	logger.ErrorContext(ctx, "a call failed", "route", id, "request_id", c.RequestID, "error", err)
}

// unexpected logs an error, and returns the 500 that says nothing of it.
func (c *Call) unexpected(ctx context.Context, err error) *Failure {
	c.log(ctx, err)
	c.header = nil
	return &Failure{Status: 500, Rule: "internal", Err: err}
}

func (c *Call) fail(ctx context.Context, err error) {
	var failure *Failure
	if err = protect(func() (invalid error) {
		failure, invalid = c.sendExpected(err)
		return invalid
	}); err != nil {
		failure = c.unexpected(ctx, err)
	}
	if failure == nil || c.connection.hasStarted {
		return
	}
	if err = protect(func() error { return c.sendFailure(ctx, failure) }); err != nil {
		if failure = c.unexpected(ctx, err); !c.connection.hasStarted {
			_ = c.sendResponse(c.usual(failure), failure) // It has no header that could be invalid.
		}
	}
}

// sendExpected sends err if it is the route's own error, and returns it if it is a valid failure.
// Its own error is the cause of a 500.
func (c *Call) sendExpected(err error) (*Failure, error) {
	var own *routeError
	var failure *Failure
	if errors.As(err, &failure) {
		if failure.Status < 400 || failure.Status > 599 {
			return nil, fmt.Errorf("a failure's status must be from 400 to 599: %w", err)
		}
		return failure, nil
	} else if !errors.As(err, &own) {
		return nil, err
	}
	r, err := c.errorReply(own, 0)
	if err != nil {
		return nil, err
	}
	return nil, c.send(r)
}

func (c *Call) sendFailure(ctx context.Context, failure *Failure) error {
	if c.server.OnFailure == nil {
		return c.sendResponse(c.usual(failure), failure)
	}
	var own *routeError
	response, err := c.server.OnFailure(ctx, failure)
	if isOwn := errors.As(err, &own); err != nil && !isOwn && !errors.Is(err, failure) {
		return fmt.Errorf("OnFailure: %w", err)
	} else if isOwn && c.route != nil && c.route.Error != nil {
		r, err := c.errorReply(own, failure.Status)
		if err == nil {
			err = r.addAll(failure.Header)
		}
		if err != nil {
			return err
		}
		return c.send(r)
	} else if response == nil {
		response = c.usual(failure)
	}
	return c.sendResponse(response, failure)
}

func (c *Call) sendResponse(response *Response, failure *Failure) error {
	r := &reply{status: cmp.Or(response.Status, failure.Status), header: http.Header{}, body: response.Body}
	if r.status < 200 || r.status > 599 {
		return fmt.Errorf("a response cannot have the status %d", r.status)
	} else if err := r.add("Content-Type", cmp.Or(response.MediaType, jsonType)); err != nil {
		return err
	} else if err = r.addAll(failure.Header); err != nil {
		return err
	}
	return c.send(r)
}

func (c *Call) usual(f *Failure) *Response {
	if f.Status == http.StatusUnauthorized && c.route != nil && c.route.Challenge != "" {
		return &Response{Body: []byte(c.route.Challenge)}
	}
	if c.server.contract.FailsInText {
		text := cmp.Or(f.Detail, f.title()) + "\n"
		if c.route != nil {
			text = c.route.ID + ": " + text
		}
		return &Response{MediaType: "text/plain; charset=utf-8", Body: []byte(text)}
	}
	problem, _ := json.Marshal(struct { // Strings and a number always have JSON.
		Title  string `json:"title"`
		Status int    `json:"status"`
		Detail string `json:"detail,omitempty"`
		Rule   string `json:"rule,omitempty"`
		Path   string `json:"path,omitempty"`
	}{f.title(), f.Status, f.Detail, f.Rule, f.Path})
	return &Response{MediaType: "application/problem+json", Body: problem}
}
