// This program runs a generated server as ../../README.md describes. go_served.py adds names.go.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"slices"
	"time"

	"example.com/client/internal/scripted"
	"example.com/client/internal/server"
	"example.com/client/internal/transport"
)

var options struct {
	Scripts                      string
	Hook, Unimplemented, Mounted bool
	Limits                       struct {
		BodyBytes   int64 `json:"body_bytes"`
		FileBytes   int64 `json:"file_bytes"`
		Depth       int
		FormParts   int     `json:"form_parts"`
		IdleSeconds float64 `json:"idle_seconds"`
	}
}

type settings struct {
	limits     server.Limits
	middleware []server.Middleware
	hook       func(context.Context, *server.Failure) (*server.Response, error)
}

var allScopes []string

func verify(parts ...string) *server.Caller {
	if slices.Contains(parts, "bad") {
		return nil
	}
	caller := &server.Caller{Identity: parts[0]}
	if !slices.Contains(parts, "weak") {
		caller.Scopes = allScopes
	}
	if slices.Contains(parts, "staff") {
		caller.Permissions = []string{"staff"}
	}
	return caller
}

func verifyToken(_ context.Context, token string) (*server.Caller, error) {
	return verify(token), nil
}

func tellRoute(ctx context.Context, call *server.Call, next func(context.Context) error) error {
	call.Header().Set("X-Route", call.Route.ID)
	call.Header().Set("X-Template", call.Route.Template)
	call.Header().Set("X-Attributes", transport.HeaderJSON(call.Route.Attributes))
	return next(ctx)
}

func hook(ctx context.Context, failure *server.Failure) (*server.Response, error) {
	answer := map[string]any{"oops": failure.Rule, "path": nil, "route": nil}
	if failure.Path != "" {
		answer["path"] = failure.Path
	}
	if route := server.CallOf(ctx).Route; route != nil {
		answer["route"] = route.ID
	}
	body, err := json.Marshal(answer)
	return &server.Response{Body: body}, err
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	must(json.Unmarshal([]byte(cmp.Or(os.Getenv("SERVE_OPTIONS"), "{}")), &options))
	var contract struct {
		Routes []struct{ Security []struct{ Scopes []string } }
	}
	must(json.Unmarshal([]byte(scripted.Contract), &contract))
	for _, route := range contract.Routes {
		for _, need := range route.Security {
			allScopes = append(allScopes, need.Scopes...)
		}
	}
	l := options.Limits
	shared := settings{limits: server.Limits{
		BodyBytes: l.BodyBytes, FileBytes: l.FileBytes, Depth: l.Depth, FormParts: l.FormParts,
		Idle: time.Duration(l.IdleSeconds * float64(time.Second)),
	}}
	if options.Scripts != "" {
		scripted.Answer, shared.middleware = answer, []server.Middleware{tellRoute}
	}
	if options.Hook {
		shared.hook = hook
	}
	handler, err := newServer(shared)
	must(err)
	prefix := ""
	if options.Mounted {
		mux := http.NewServeMux()
		mux.Handle("/mounted/", http.StripPrefix("/mounted", handler))
		prefix, handler = "/mounted", mux
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(err)
	fmt.Printf("http://%s%s\n", listener.Addr(), prefix)
	must(http.Serve(listener, handler))
}
