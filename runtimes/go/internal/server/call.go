// This file takes one request from its route to its response.

package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
)

// By convention, logs have this status for a caller who left before the response.
const statusCallerLeft = 499

// net/http itself gives the length of a body up to this size, and does so more cheaply.
const measuredBytes = 2048

func (c *Call) serve(ctx context.Context) {
	err := protect(func() error {
		if err := c.admit(ctx); err != nil {
			return err
		} else if err = c.proceed(ctx, 0); err != nil {
			return err
		} else if c.reply == nil {
			return errors.New("middleware returned no error although the handler had no result")
		} else if c.connection.hasStarted {
			return nil
		}
		return c.send(c.reply)
	})
	if err == nil {
		return
	}
	bodyFailure := c.connection.bodyFailure()
	hasLeft := false
	// Even looking at a handler's error can panic, if it is a nil pointer.
	_ = protect(func() error {
		hasLeft = errors.Is(err, errCallerLeft) || ctx.Err() != nil && errors.Is(err, context.Canceled)
		return nil
	})
	switch {
	case c.connection.hasStarted:
		if !hasLeft && bodyFailure == nil {
			c.log(ctx, err)
		}
		c.connection.abort()
	case bodyFailure != nil:
		c.fail(ctx, bodyFailure)
	case hasLeft:
		c.connection.start(statusCallerLeft, nil)
	default:
		c.fail(ctx, err)
	}
}

// admit finds the route and the caller.
func (c *Call) admit(ctx context.Context) error {
	path := sentPath(c.Request.URL)
	routes, values, base, err := c.server.router.find(c.Request.Method, path)
	if err != nil {
		return err
	}
	c.route, c.Route, c.pathValues = routes[0], &routes[0].Route, values
	c.setPattern(path, base)
	if len(routes) > 1 {
		if err = c.admitToAny(ctx, routes); err != nil {
			return err
		}
		chosen, err := c.choose(routes)
		if err != nil {
			return err
		}
		c.route, c.Route = chosen, &chosen.Route
	}
	c.Caller, err = c.callerOf(ctx, c.route)
	return err
}

// setPattern tells outer middleware the route as http.ServeMux does, so that it can name spans.
func (c *Call) setPattern(path, base string) {
	r := c.Request
	// The pattern of a mux that the server is mounted in has the prefix that was stripped.
	if mount, isTree := strings.CutSuffix(r.Pattern, "/"); isTree && !strings.HasPrefix(r.RequestURI, path) {
		if at := strings.IndexByte(mount, '/'); at >= 0 {
			base = mount[at:] + base
		}
	}
	if r.Pattern = c.route.pattern; base != "" {
		r.Pattern = c.route.Method + " " + base + c.route.Template
	}
}

// proceed runs the middleware from this index on, and then the handler.
func (c *Call) proceed(ctx context.Context, index int) error {
	if index == len(c.server.Middleware) {
		return c.handle(ctx)
	}
	return c.server.Middleware[index](ctx, c, func(ctx context.Context) error {
		return protect(func() error { return c.proceed(ctx, index+1) })
	})
}

func (c *Call) handle(ctx context.Context) error {
	if c.reply = nil; c.connection.hasStarted {
		return errors.New("middleware called the handler again after the response had started")
	}
	arg, err := c.argument()
	if err != nil {
		return err
	}
	var content io.Reader
	if c.route.Request.Body == "stream" {
		file, err := c.body.file()
		if err != nil {
			return err
		}
		content = file.Content
	}
	result, err := c.route.binding.handler(ctx, arg, content)
	if err != nil {
		return err
	}
	reply, err := c.resultReply(result)
	if err == nil {
		err = c.connection.bodyFailure()
	}
	// A stream may depend on a context or a transaction that middleware ends when this returns.
	if err == nil && reply.chunks != nil {
		err = c.sendChunks(ctx, reply)
	}
	if err == nil {
		c.reply = reply
	}
	return err
}

// line returns the values of a header that has only this one. The first few need no allocation.
func (c *Call) line(value string) []string {
	at := c.textsUsed
	if at == len(c.texts) {
		return []string{value}
	}
	c.texts[at], c.textsUsed = value, at+1
	return c.texts[at : at+1 : at+1]
}

// headerOf returns all the headers of a response.
func (c *Call) headerOf(r *reply) (http.Header, error) {
	if err := r.addAll(c.header); err != nil {
		return nil, err
	}
	r.header[c.server.contract.RequestIDHeader] = c.line(c.RequestID)
	return r.header, nil
}

// send sends a reply whose body is in memory. It fails only before the response has started.
func (c *Call) send(r *reply) error {
	header, err := c.headerOf(r)
	if err != nil {
		return err
	}
	isHead := c.Request.Method == http.MethodHead
	if !isHead && len(r.body) > measuredBytes && !isBodiless(r.status) {
		header["Content-Length"] = c.line(strconv.Itoa(len(r.body)))
	}
	// If a write fails, the caller has left, and net/http closes the connection.
	if c.connection.start(r.status, header); !isHead && len(r.body) > 4*chunkBytes {
		_ = c.connection.write(r.body)
	} else if !isHead && len(r.body) > 0 {
		_, _ = c.connection.writer.Write(r.body)
	}
	return nil
}

func (c *Call) close() {
	c.connection.close()
	c.closeFrom(0)
	c.returnScratch()
}

// closeFrom closes the files and the streams that were added after the first few.
func (c *Call) closeFrom(kept int) {
	for _, closer := range c.closers[kept:] {
		if err := protect(func() error { closer(); return nil }); err != nil {
			c.log(c.Request.Context(), err)
		}
	}
	c.closers = c.closers[:kept]
}
