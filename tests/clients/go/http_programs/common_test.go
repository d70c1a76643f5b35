// Package programs uses the client of specs/http and http_spec as a Go program would.
package programs

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	api "example.com/client"
	"example.com/client/stone"
)

var ctx = context.Background()

func want[T comparable](t *testing.T, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("got %v, wanted %v", got, wanted)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func rest(reader io.Reader) string {
	data, _ := io.ReadAll(reader)
	return string(data)
}

// listen starts a server, and returns settings for it with a key.
func listen(t *testing.T, handler http.HandlerFunc) stone.Config {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	credentials := api.Credentials{Key: "secret-key"}
	return stone.Config{BaseURL: server.URL, Backoff: time.Millisecond, Credentials: credentials}
}

func serve(t *testing.T, handler http.HandlerFunc) *api.Client {
	return api.NewClient(listen(t, handler))
}
