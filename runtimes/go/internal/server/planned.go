// This file reads an argument and writes a result by their plans, if they are bodies of JSON.

package server

import (
	"cmp"
	"net/http"
	"reflect"
	"slices"
	"sync"

	"example.com/client/internal/transport"
	"example.com/client/internal/wire"
)

// routePlans has nil for each plan that a route lacks.
type routePlans struct {
	once        sync.Once
	arg, result *plan
	// In place of arg, if some of its fields are parameters, which are at these positions.
	record     *recordPlan
	parameters fieldSet
}

// plansOf compiles a route's plans when it is first called, so that a large API starts quickly.
func (p *planner) plansOf(r *route) *routePlans {
	own := &r.plans
	own.once.Do(func() {
		p.lock.Lock()
		defer p.lock.Unlock()
		planOf := func(s *schema, codec *transport.Codec) *plan {
			return p.planOf(s, reflect.TypeOf(codec.Type).Elem(), codec.Rules)
		}
		if l := &r.Results[0]; r.Result != nil && l.Body == "json" && l.Tags == nil && l.Key == nil &&
			l.Header == "" && l.Headers == nil && l.ByStatus == nil && l.Envelope == nil {
			own.result = planOf(r.Result, &r.binding.Result)
		}
		switch q := &r.Request; {
		case q.Schema == nil || q.Body != "json" || q.Key != nil || q.Header != "":
		case q.Parameters == nil:
			own.arg = planOf(q.Schema, &r.binding.Arg)
		case q.Schema.Kind == "record":
			own.record = p.recordOf(q.Schema, reflect.TypeOf(r.binding.Arg.Type).Elem().Elem())
			for i := 0; own.record != nil && i < len(q.Parameters); i++ {
				own.parameters.add(own.record.positions[q.Parameters[i].Key])
			}
		}
	})
	return own
}

// A larger buffer is not kept for other calls.
const keptBufferBytes = 1 << 20

// scratch is the memory that plans work in, which later calls use again. No value points into it.
type scratch struct {
	reader reader
	writer writer
	input  []byte
	reply  reply
}

var scratches = sync.Pool{New: func() any { return &scratch{reply: reply{header: http.Header{}}} }}

func (c *Call) takeScratch() *scratch {
	if c.scratch == nil {
		c.scratch = scratches.Get().(*scratch)
	}
	return c.scratch
}

func (c *Call) returnScratch() {
	if s := c.scratch; s != nil && max(cap(s.input), cap(s.writer.out)) <= keptBufferBytes {
		s.reader, s.writer = reader{}, writer{out: s.writer.out}
		scratches.Put(s)
	}
	c.scratch = nil
}

// plannedArgument returns a pointer to the argument, or nil if the checker must judge the request.
func (c *Call) plannedArgument() (any, error) {
	plans, q := c.server.planner.plansOf(c.route), &c.route.Request
	if plans.arg == nil && plans.record == nil {
		return nil, nil
	}
	var g given
	if c.addHeadParameters(&g) != nil || g.names != nil && g.rejectUnknown(slices.Concat(q.Parameters, q.Ignored)) != nil {
		return nil, nil
	}
	s := c.takeScratch()
	c.body.spare = s.input
	data, err := c.body.typed(q.MediaType)
	if s.input = data; err != nil {
		return nil, err
	}
	r, v := &s.reader, transport.Variable(&c.route.binding.Arg)
	*r = reader{checker: *c.checker(true), depth: c.server.Limits.Depth}
	if r.Data = data; r.null() {
		return nil, nil
	} else if plans.arg != nil && plans.arg.read(r, v) && r.IsAtEnd() || plans.record != nil && c.readWithParameters(plans, r, v, &g) {
		return v.Addr().Interface(), nil
	}
	return nil, nil
}

// readWithParameters reads the body, and then the parameters as if they were a second object.
func (c *Call) readWithParameters(plans *routePlans, r *reader, v reflect.Value, g *given) bool {
	v.Set(reflect.New(v.Type().Elem()))
	seen, outside := plans.parameters, wire.Object{}
	if !r.open('{') || !plans.record.readFields(r, v.Elem(), &seen, true) || !r.IsAtEnd() {
		return false
	}
	for i := range seen {
		seen[i] &^= plans.parameters[i]
	}
	for _, p := range c.route.Request.Parameters {
		value, err := p.valueIn(g, c.checker(true), r.depth)
		if _, isTwice := outside[p.Key]; err != nil || isTwice {
			return false
		} else if isGiven(value) {
			outside[p.Key] = value
		}
	}
	r.Data, r.At = wire.Print(outside), 0
	return r.open('{') && plans.record.readFields(r, v.Elem(), &seen, true) && plans.record.isWhole(r, &seen)
}

// plannedReply returns nil if the checker must judge the result.
func (c *Call) plannedReply(result reflect.Value) *reply {
	own, l := c.server.planner.plansOf(c.route).result, &c.route.Results[0]
	status := cmp.Or(c.status, l.Status)
	if own == nil || isBodiless(status) || c.status != 0 && !l.hasStatus(status) {
		return nil
	}
	s := c.takeScratch()
	w := &s.writer
	*w = writer{checker: *c.checker(false), out: w.out[:0], closers: &c.closers}
	if !own.write(w, result) {
		return nil
	}
	clear(s.reply.header)
	s.reply.status, s.reply.body = status, w.out
	s.reply.header["Content-Type"] = c.line(cmp.Or(l.MediaType, jsonType))
	return &s.reply
}
