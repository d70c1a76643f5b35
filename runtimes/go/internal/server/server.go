// Package server is the runtime of the generated server, which only that package imports.
//
// A call goes through router.go, credentials.go and argument.go to its handler, and replies.go lays
// out the answer. checker.go judges both by the contract, which stonec makes.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"example.com/client/internal/transport"
)

// This is as deep as encoding/json goes, which prints the trees.
const maxDepth = 10_000

// ErrNoVerifiers is the error of making a server without its verifiers.
var ErrNoVerifiers = errors.New("the server needs verifiers")

// Config is what the generated package makes a server from.
type Config struct {
	Contract   string
	Verifiers  []Verifier // in the order of the contract's schemes
	Limits     Limits
	Middleware []Middleware
	OnFailure  func(context.Context, *Failure) (*Response, error)
	Logger     *slog.Logger

	bindings map[string]*binding
}

// Types has the Go types of a route. Item is that of each item, if the result has a stream.
type Types struct {
	Arg, Result, Error, Item transport.Codec
}

// Handler calls the user's method, given a pointer to the argument, and any upload.
type Handler func(ctx context.Context, arg any, content io.Reader) (any, error)

type binding struct {
	Types
	handler Handler
}

// Bind gives a route its handler.
func (c *Config) Bind(id string, types Types, handler Handler) {
	if c.bindings == nil {
		c.bindings = map[string]*binding{}
	}
	c.bindings[id] = &binding{Types: types, handler: handler}
}

type server struct {
	Config
	contract *contract
	router   *router
	planner  planner
	idStart  string
	calls    atomic.Uint64
}

// New returns the server, unless a route has no handler or a setting cannot be used.
func New(config *Config) (_ http.Handler, err error) {
	s := &server{Config: *config, idStart: fmt.Sprintf("%016x-", rand.Uint64())}
	s.planner.records, s.planner.unions = map[*schema]*recordPlan{}, map[*schema]*plan{}
	l := &s.Limits
	if min(l.BodyBytes, l.FileBytes, int64(l.Depth), int64(l.FormParts), int64(l.Idle)) < 0 {
		return nil, errors.New("a server's limits must not be negative")
	} else if l.Depth > maxDepth {
		return nil, fmt.Errorf("a server's limit of depth must be at most %d", maxDepth)
	}
	l.BodyBytes, l.FileBytes = cmp.Or(l.BodyBytes, 4<<20), cmp.Or(l.FileBytes, 4<<30)
	l.Depth, l.FormParts, l.Idle = cmp.Or(l.Depth, 100), cmp.Or(l.FormParts, 1000), cmp.Or(l.Idle, 30*time.Second)
	s.Middleware = slices.Clone(s.Middleware)
	if s.contract, err = loadContract(s.Contract); err != nil {
		return nil, err
	} else if s.router, err = newRouter(s.contract); err != nil {
		return nil, err
	}
	for _, r := range s.contract.Routes {
		if r.binding = s.bindings[r.ID]; r.binding == nil {
			return nil, fmt.Errorf("the route %s needs a handler, but its field of Handlers is nil", r.ID)
		}
	}
	return s, nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	id := strconv.AppendUint(append(make([]byte, 0, 48), s.idStart...), s.calls.Add(1), 16)
	c := &Call{Request: r, RequestID: string(id), server: s}
	c.connection.open(w, r, s.Limits.Idle)
	c.body.call, c.context = c, callContext{r.Context(), c}
	defer c.close()
	c.serve(&c.context)
}
