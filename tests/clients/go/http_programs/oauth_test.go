// This file tests how concurrent calls share OAuth tokens.

package programs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	api "example.com/client"
	"example.com/client/access"
	"example.com/client/stone"
)

// authority is a server that accepts only its latest token, and each refresh token once.
type authority struct {
	issued, revoked atomic.Int32
	beforeToken     func()
}

func (a *authority) start(t *testing.T, oauth *stone.OAuth) stone.Config {
	config := listen(t, func(w http.ResponseWriter, r *http.Request) {
		latest := a.issued.Load()
		if r.URL.Path != "/oauth/token" {
			if latest == a.revoked.Load() || r.Header.Get("Authorization") != fmt.Sprint("Bearer a", latest) {
				w.WriteHeader(http.StatusUnauthorized)
			}
			return
		}
		if a.beforeToken != nil {
			a.beforeToken()
		}
		want(t, r.FormValue("refresh_token"), fmt.Sprint("r", latest))
		fmt.Fprintf(w, `{"access_token": "a%d", "refresh_token": "r%[1]d"}`, a.issued.Add(1))
	})
	config.Credentials = api.Credentials{OAuth: oauth}
	return config
}

func TestConcurrentCallsOfManyClientsShareEachRefresh(t *testing.T) {
	var server authority
	var rotated []string
	config := server.start(t, &stone.OAuth{
		AccessToken: "stale", ClientID: "app", RefreshToken: "r0",
		OnRefreshToken: func(_ context.Context, token string) error {
			rotated = append(rotated, token)
			return nil
		},
	})
	file := stone.FileOf("a.txt", []byte("hello"))
	for range 3 {
		var calls sync.WaitGroup
		for range 100 {
			calls.Add(1)
			go func() {
				defer calls.Done()
				want(t, access.NewClient(config).With(stone.Config{MaxAttempts: 1}).Store(ctx, file), nil)
			}()
		}
		calls.Wait()
		server.revoked.Add(1)
	}
	want(t, fmt.Sprint(rotated), "[r1 r2 r3]")
}

func TestCancellingTheCallThatStartedAFetchFailsNoOther(t *testing.T) {
	started, release := make(chan bool), make(chan bool)
	server := authority{beforeToken: func() { close(started); <-release }}
	client := access.NewClient(server.start(t, &stone.OAuth{ClientID: "app", RefreshToken: "r0"}))
	cancellable, cancel := context.WithCancel(ctx)
	first, second := make(chan error), make(chan error)
	go func() { first <- client.ByOauth(cancellable) }()
	<-started
	go func() { second <- client.ByOauth(ctx) }()
	cancel()
	want(t, errors.Is(<-first, context.Canceled), true)
	close(release)
	want(t, <-second, nil)
	want(t, server.issued.Load(), 1)
}

func TestAStreamIsNotRepeatedButTheNextCallHasANewToken(t *testing.T) {
	var server authority
	client := access.NewClient(server.start(t, &stone.OAuth{AccessToken: "stale", ClientID: "app", RefreshToken: "r0"}))
	stream := func() *stone.File { return stone.NewFile("", io.MultiReader(strings.NewReader("hello"))) }
	want(t, errors.Is(client.Store(ctx, stream()), stone.ErrUnauthorized), true)
	want(t, client.Store(ctx, stream()), nil)
}

func TestACallbackThatFailsLosesNoToken(t *testing.T) {
	t.Setenv("DESK_CLIENT_ID", "app")
	t.Setenv("DESK_REFRESH_TOKEN", "r0")
	var server authority
	own := errors.New("the disk is full")
	oauth := &stone.OAuth{OnRefreshToken: func(context.Context, string) error { return own }}
	client := access.NewClient(server.start(t, oauth))
	want(t, errors.Is(client.ByOauth(ctx), own), true)
	want(t, client.ByOauth(ctx), nil)
	want(t, server.issued.Load(), 1)
}

func TestAnotherTokenURLWhoseResponseNeverEnds(t *testing.T) {
	endpoint := listen(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.Copy(w, zeros{}) })
	config := listen(t, func(http.ResponseWriter, *http.Request) { t.Error("the API was called") })
	config.Credentials = api.Credentials{OAuth: &stone.OAuth{ClientID: "a", ClientSecret: "b", TokenURL: endpoint.BaseURL}}
	err := access.NewClient(config).ByOauth(ctx)
	want(t, errors.As(err, new(*stone.OAuthError)), true)
	want(t, err.Error(), "access/by_oauth: getting an OAuth token: HTTP 200: the response is longer than 1 MiB")
}
