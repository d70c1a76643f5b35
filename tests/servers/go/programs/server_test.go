// These tests use the module that is generated from ../../specs/desk.
package programs

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/client/desk"
	"example.com/client/server"
	"example.com/client/stone"
)

type handlers struct {
	server.DeskUnimplemented
	echo   func(context.Context, *desk.Ticket) (*desk.Ticket, error)
	export func(context.Context) *stone.Stream[*desk.Ticket]
}

func (h handlers) Echo(ctx context.Context, arg *desk.Ticket) (*desk.Ticket, error) {
	return h.echo(ctx, arg)
}

func (h handlers) Export(ctx context.Context) (*stone.Stream[*desk.Ticket], error) {
	return h.export(ctx), nil
}

func echo(_ context.Context, arg *desk.Ticket) (*desk.Ticket, error) {
	return arg, nil
}

type keys struct{}

func (keys) VerifyKey(_ context.Context, secret string) (*server.Caller, error) {
	if secret == "panic" {
		panic("in the verifier")
	}
	return &server.Caller{}, nil
}

// logs is a buffer that the server's goroutines and the test's can share.
type logs struct {
	lock sync.Mutex
	text strings.Builder
}

func (l *logs) Write(line []byte) (int, error) {
	l.lock.Lock()
	defer l.lock.Unlock()
	return l.text.Write(line)
}

func (l *logs) has(text string) bool {
	l.lock.Lock()
	defer l.lock.Unlock()
	return strings.Contains(l.text.String(), text)
}

type running struct {
	*httptest.Server
	logs
}

type wrapper func(http.Handler) http.Handler

func plain(next http.Handler) http.Handler { return next }

// opaque hides all but the methods of http.ResponseWriter.
func opaque(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(struct{ http.ResponseWriter }{w}, r)
	})
}

func recovering(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() { _ = recover() }()
		next.ServeHTTP(w, r)
	})
}

func buffering(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		next.ServeHTTP(w, r)
	})
}

func start(t *testing.T, h handlers, options server.Options, wrap wrapper, isHTTP2 bool) *running {
	s := &running{}
	options.Logger = slog.New(slog.NewTextHandler(&s.logs, nil))
	handler, err := server.New(server.Handlers{Desk: h}, keys{}, options)
	if err != nil {
		t.Fatal(err)
	}
	s.Server = httptest.NewUnstartedServer(wrap(handler))
	if s.EnableHTTP2 = isHTTP2; isHTTP2 {
		s.StartTLS()
	} else {
		s.Start()
	}
	t.Cleanup(s.Close)
	return s
}

func (s *running) send(line, key, body string) (int, string, error) {
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequest(method, s.URL+path, strings.NewReader(body))
	request.Header = http.Header{"X-Api-Key": {key}, "Content-Type": {"application/json"}}
	response, err := s.Client().Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

const ticket = `{"title":"hi"}`

func TestNewRefusesWhatIsNil(t *testing.T) {
	_, noHandlers := server.New(server.Handlers{}, keys{}, server.Options{})
	_, noVerifiers := server.New(server.SampleHandlers(), nil, server.Options{})
	_, negative := server.New(server.SampleHandlers(), keys{}, server.Options{Limits: server.Limits{Idle: -1}})
	if !strings.Contains(fmt.Sprint(noHandlers), "desk/") || noVerifiers == nil || negative == nil {
		t.Error(noHandlers, noVerifiers, negative)
	}
}

func TestWhatAHandlerReturns(t *testing.T) {
	cycle := &desk.Ticket{Title: "a"}
	cycle.Child = cycle
	for i, c := range []struct {
		result *desk.Ticket
		err    error
		status int
	}{
		{nil, fmt.Errorf("wrapped: %w", server.DeskEchoError(&desk.TicketErrorMissing{})), 404},
		{nil, fmt.Errorf("wrapped: %w", &server.Failure{Status: 429}), 429},
		{nil, nil, 500},
		{cycle, nil, 500},
		{&desk.Ticket{Title: "\xff"}, nil, 500},
		{&desk.Ticket{Title: "a", Anything: []byte("{")}, nil, 500},
		{nil, server.DeskEchoError(nil), 500},
		{nil, (*server.Failure)(nil), 500},
		{nil, &server.Failure{Status: 200}, 500},
		{nil, &server.Failure{Status: 400, Header: http.Header{"A": {"a\nb"}}}, 500},
		{nil, &stone.RouteError[desk.TicketError]{Value: &desk.TicketErrorMissing{}}, 500},
		{nil, context.Canceled, 500},
	} {
		h := handlers{echo: func(context.Context, *desk.Ticket) (*desk.Ticket, error) { return c.result, c.err }}
		s := start(t, h, server.Options{}, plain, false)
		status, body, err := s.send("POST /desk/echo", "k", ticket)
		if status != c.status || s.has("desk/echo") != (status == 500) {
			t.Error(i, status, body, err)
		}
	}
}

func TestAPanicAnywhereIsALogged500(t *testing.T) {
	hook := func(context.Context, *server.Failure) (*server.Response, error) { panic("in the hook") }
	middleware := func(context.Context, *server.Call, func(context.Context) error) error { panic("in middleware") }
	h := handlers{export: func(context.Context) *stone.Stream[*desk.Ticket] {
		return server.Stream(func(func(*desk.Ticket, error) bool) { panic("in the stream") })
	}}
	for _, c := range []struct {
		options          server.Options
		line, key, cause string
	}{
		{server.Options{}, "GET /lines", "panic", "in the verifier"},
		{server.Options{}, "GET /lines", "k", "in the stream"},
		{server.Options{OnFailure: hook}, "GET /nowhere", "k", "in the hook"},
		{server.Options{Middleware: []server.Middleware{middleware}}, "GET /lines", "k", "in middleware"},
	} {
		s := start(t, h, c.options, plain, false)
		if status, body, err := s.send(c.line, c.key, ""); status != 500 || strings.Contains(body, c.cause) || !s.has(c.cause) {
			t.Error(c.cause, status, body, err)
		}
	}
}

func TestTheHookMayAnswerWithTheRoutesError(t *testing.T) {
	hook := func(context.Context, *server.Failure) (*server.Response, error) {
		return nil, server.DeskEchoError(&desk.TicketErrorDenied{})
	}
	s := start(t, handlers{}, server.Options{OnFailure: hook}, plain, false)
	if status, body, _ := s.send("POST /desk/echo", "", ticket); status != 401 || body != `{".tag":"denied"}` {
		t.Error(status, body)
	}
	if status, body, _ := s.send("POST /desk/ping", "", ""); status != 401 || !strings.Contains(body, "credentials") {
		t.Error(status, body)
	}
}

func TestAStreamThatFailsIsNeverWhole(t *testing.T) {
	timeout := func(ctx context.Context, _ *server.Call, next func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(ctx, 300*time.Millisecond)
		defer cancel()
		_ = next(ctx)
		return nil
	}
	for _, fails := range []bool{true, false} {
		h := handlers{export: func(ctx context.Context) *stone.Stream[*desk.Ticket] {
			return server.Stream(func(yield func(*desk.Ticket, error) bool) {
				if yield(&desk.Ticket{Title: "a"}, nil) && fails {
					yield(nil, errors.New("broken"))
				}
				<-ctx.Done()
			})
		}}
		for i, wrap := range []wrapper{plain, opaque, recovering} {
			for _, isHTTP2 := range []bool{false, true} {
				s := start(t, h, server.Options{Middleware: []server.Middleware{timeout}}, wrap, isHTTP2)
				if status, body, err := s.send("GET /lines", "k", ""); err == nil && status == 200 {
					t.Error(fails, i, isHTTP2, body)
				}
			}
		}
	}
}

func TestAStalledBodyIsGivenUpBehindAnyWrapper(t *testing.T) {
	options := server.Options{Limits: server.Limits{Idle: 500 * time.Millisecond}}
	s := start(t, handlers{echo: echo}, options, opaque, false)
	connection, err := net.Dial("tcp", s.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()
	fmt.Fprint(connection, "POST /desk/echo HTTP/1.1\r\nHost: a\r\nX-Api-Key: k\r\nContent-Length: 9\r\n\r\n{")
	_ = connection.SetDeadline(time.Now().Add(time.Minute))
	if line, _ := bufio.NewReader(connection).ReadString('\n'); !strings.HasPrefix(line, "HTTP/1.1 408") {
		t.Error(line)
	}
	if status, body, err := s.send("POST /desk/echo", "k", ticket); body != ticket {
		t.Error(status, body, err)
	}
}

func TestAHandlerMayTakeLongerThanTheIdleTime(t *testing.T) {
	h := handlers{echo: func(ctx context.Context, arg *desk.Ticket) (*desk.Ticket, error) {
		time.Sleep(1500 * time.Millisecond)
		return arg, ctx.Err()
	}}
	for i, wrap := range []wrapper{plain, buffering} {
		s := start(t, h, server.Options{Limits: server.Limits{Idle: time.Second}}, wrap, false)
		if status, body, err := s.send("POST /desk/echo", "k", ticket); body != ticket {
			t.Error(i, status, body, err)
		}
	}
}

func TestConcurrentCallsKeepTheirOwnValues(t *testing.T) {
	var kept sync.Map
	s := start(t, handlers{echo: func(_ context.Context, arg *desk.Ticket) (*desk.Ticket, error) {
		kept.Store(strings.Clone(arg.Title), arg)
		return arg, nil
	}}, server.Options{}, plain, true)
	var group sync.WaitGroup
	for i := range 200 {
		group.Add(1)
		go func() {
			defer group.Done()
			sent := fmt.Sprintf(`{"title":"%d","anything":%[1]d}`, i)
			if status, body, err := s.send("POST /desk/echo", "k", sent); body != sent {
				t.Error(status, body, err)
			}
		}()
	}
	group.Wait()
	kept.Range(func(title, arg any) bool {
		if ticket := arg.(*desk.Ticket); ticket.Title != title || string(ticket.Anything) != title {
			t.Error(title, ticket)
		}
		return true
	})
}
