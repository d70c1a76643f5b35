// The test generates the manual's module in the folder api.
package tracing

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"example.com/team/api/server"
)

type anyone struct{}

func (anyone) VerifyKey(context.Context, string) (*server.Caller, error) {
	return &server.Caller{}, nil
}

func TestSpansAreNamedByTheTemplate(t *testing.T) {
	handler, err := server.New(server.SampleHandlers(), anyone{}, server.Options{})
	if err != nil {
		t.Fatal(err)
	}
	spans := tracetest.NewSpanRecorder()
	provider := trace.NewTracerProvider(trace.WithSpanProcessor(spans))
	traced, mux := otelhttp.NewHandler(handler, "api", otelhttp.WithTracerProvider(provider)), http.NewServeMux()
	mux.Handle("/", traced)
	mux.Handle("/api/", http.StripPrefix("/api", traced))
	web := httptest.NewServer(mux)
	for _, path := range []string{"/notes/7", "/api/notes/8", "/events"} {
		request, _ := http.NewRequest("GET", web.URL+path, nil)
		request.Header.Set("X-Api-Key", "k")
		response, err := web.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		if body, err := io.ReadAll(response.Body); err != nil || response.StatusCode != 200 {
			t.Errorf("%s: %d %s %v", path, response.StatusCode, body, err)
		}
	}
	web.Close()
	var names []string
	for _, span := range spans.Ended() {
		names = append(names, span.Name())
	}
	if slices.Sort(names); !slices.Equal(names, []string{"GET /api/notes/{id}", "GET /events", "GET /notes/{id}"}) {
		t.Error(names)
	}
}
