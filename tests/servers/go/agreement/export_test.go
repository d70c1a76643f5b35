package server

import (
	"context"
	"io"
	"net/http"
	"reflect"

	"example.com/client/internal/transport"
)

// Outcome is what a handler got, and whether plans did the work.
type Outcome struct {
	Arg               any
	IsRead, IsWritten bool
}

// Rig makes each handler return its argument, or else the value of result. It fills in outcome.
func Rig(handler http.Handler, hasPlans bool, result *any, outcome *Outcome) {
	s := handler.(*server)
	for _, r := range s.contract.Routes {
		if !hasPlans {
			r.plans.once.Do(func() {})
		}
		r.binding.handler = func(ctx context.Context, arg any, _ io.Reader) (any, error) {
			c, v := CallOf(ctx), reflect.ValueOf(arg)
			if arg == nil {
				v = transport.Variable(&r.binding.Result).Addr()
				if SetResult(c, v.Interface(), *result, nil, nil) != nil {
					return nil, &Failure{Status: http.StatusTeapot}
				}
			}
			planned, _ := c.plannedArgument()
			*outcome = Outcome{arg, planned != nil, c.plannedReply(v.Elem()) != nil}
			return v.Elem().Interface(), nil
		}
	}
}
