// This file tests credentials, hooks and derived clients.

package programs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	api "example.com/client"
	"example.com/client/stone"
	"example.com/client/with"
)

type roundTripper func(*http.Request) (*http.Response, error)

func (send roundTripper) RoundTrip(r *http.Request) (*http.Response, error) {
	return send(r)
}

func TestAnOwnHTTPClientMayAddTheCredentials(t *testing.T) {
	seen := make(chan string, 1)
	config := listen(t, func(_ http.ResponseWriter, r *http.Request) {
		seen <- r.Header.Get("X-Api-Key") + " " + r.Header.Get("Authorization")
	})
	err := api.NewClient(config).Access.ByBoth(ctx)
	want(t, err.Error(), "access/by_both: Credentials must have Bearer (or set DESK_TOKEN) and Key (or set DESK_API_KEY)")
	config.HTTPClient = &http.Client{Transport: roundTripper(func(r *http.Request) (*http.Response, error) {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Signed")
		return http.DefaultTransport.RoundTrip(r)
	})}
	want(t, api.NewClient(config).Access.ByBoth(ctx), nil)
	want(t, <-seen, "secret-key Signed")
	config.Credentials = nil
	want(t, api.NewClient(config).Access.ByBoth(ctx), nil)
	want(t, <-seen, " Signed")
}

func TestAwkwardNames(t *testing.T) {
	seen := make(chan string, 1)
	client := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		seen <- r.Header.Get("X-Format") + r.Header.Get("Authorization") + "?" + r.URL.RawQuery
	})
	client = client.With2(stone.Config{Credentials: api.Credentials{Format2: "a", ByScheme2: "b", TypeProvider: "c"}})
	want(t, client.With.With(ctx), nil)
	want(t, <-seen, "a?a%22b=b")
	want(t, client.With.Pick(ctx), nil)
	want(t, <-seen, "Bearer c?")
	provider := func(context.Context) (string, error) { return "d", nil }
	want(t, client.With.With2(stone.Config{Credentials: &api.Credentials{TypeProvider2: provider}}).Pick(ctx), nil)
	want(t, <-seen, "Bearer d?")
}

func TestNothingPrintsASecret(t *testing.T) {
	oauth := &stone.OAuth{AccessToken: "secret", ClientSecret: "secret", RefreshToken: "secret"}
	credentials := api.Credentials{Key: "secret", Login: stone.Login{Password: "secret"}, OAuth: oauth}
	config := stone.Config{Credentials: credentials}
	var out bytes.Buffer
	for _, value := range []any{
		oauth, *oauth, credentials, &credentials, credentials.Login, credentials.ByScheme(), config,
		api.NewClient(config), with.NewClient(config), api.NewOAuthFlow(config),
		stone.Tokens{AccessToken: "secret"}, stone.Authorization{Verifier: "secret"},
	} {
		fmt.Fprintf(&out, "%v %+v %#v %s\n", value, value, value, value)
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "value", value)
	}
	if strings.Contains(out.String(), "secret") {
		t.Error(out.String())
	}
}

func TestTheEnvironmentIsReadWhenAClientIsCreated(t *testing.T) {
	seen := make(chan string, 1)
	config := listen(t, func(_ http.ResponseWriter, r *http.Request) { seen <- r.Header.Get("X-Api-Key") })
	config.Credentials = (*api.Credentials)(nil)
	t.Setenv("DESK_API_KEY", "first")
	client := api.NewClient(config)
	t.Setenv("DESK_API_KEY", "second")
	want(t, client.With2(stone.Config{MaxAttempts: 1}).Access.ByKey(ctx), nil)
	want(t, <-seen, "first")
}

func TestAHookOrAProviderThatFailsEndsTheCall(t *testing.T) {
	var calls atomic.Int32
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		calls.Add(1)
		w.WriteHeader(http.StatusTooManyRequests)
	})
	own := errors.New("own")
	login := api.Credentials{LoginProvider: func(context.Context) (stone.Login, error) { return stone.Login{}, own }}
	want(t, errors.Is(client.Access.With(stone.Config{Credentials: login}).ByLogin(ctx), own), true)
	before := stone.Config{BeforeRequest: func(context.Context, *stone.Request) error { return own }}
	want(t, errors.Is(client.Access.With(before).ByKey(ctx), own), true)
	want(t, calls.Load(), 0)
	after := stone.Config{AfterResponse: func(context.Context, *stone.Response) error { return own }}
	want(t, errors.Is(client.Access.With(after).ByKey(ctx), own), true)
	want(t, calls.Load(), 1)
}

func TestAHooksHeadersAreCheckedAndWin(t *testing.T) {
	seen := make(chan string, 1)
	config := listen(t, func(_ http.ResponseWriter, r *http.Request) {
		seen <- r.Header.Get("X-Api-Key") + " " + r.Header.Get("Cookie") + " " + r.Header.Get("X-Team")
	})
	config.Header = http.Header{"Cookie": {"sid=secret"}, "X-Team": {"blue"}}
	value := "other"
	config.BeforeRequest = func(_ context.Context, r *stone.Request) error {
		want(t, strings.Contains(fmt.Sprint(r), "secret"), false)
		r.Header.Del("X-Team")
		r.Header["x-api-key"] = []string{value}
		return nil
	}
	client := api.NewClient(config)
	want(t, client.Access.ByKey(ctx), nil)
	want(t, <-seen, "other sid=secret ")
	value = "a\r\nb"
	want(t, errors.As(client.Access.ByKey(ctx), new(*stone.ValidationError)), true)
}

func TestEveryErrorHidesARepeatedSecret(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "by_key") {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprintf(w, `{"title": "secret-key", "total": "secret-key"}`)
	})
	_, undecodable := client.Billing.Wait(ctx)
	for _, err := range []error{client.Access.ByKey(ctx), undecodable} {
		want(t, strings.Contains(err.Error(), `"***"`), true)
	}
}
