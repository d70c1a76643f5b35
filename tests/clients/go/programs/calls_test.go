// This file tests what a call does with the caller's readers, HTTP client and connections.

package programs

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/client/shop"
	"example.com/client/stone"
)

// readers returns each kind of upload, with the content "hello".
func readers(t *testing.T) []io.Reader {
	path := filepath.Join(t.TempDir(), "upload")
	want(t, os.WriteFile(path, []byte("hello"), 0o600), nil)
	file, err := os.Open(path)
	want(t, err, nil)
	t.Cleanup(func() { _ = file.Close() })
	return []io.Reader{file, bytes.NewBufferString("hello"), strings.NewReader("hello")}
}

func rest(reader io.Reader) string {
	data, _ := io.ReadAll(reader)
	return string(data)
}

func TestARejectedCallLeavesItsUploadUntouched(t *testing.T) {
	ctx, bodies := context.Background(), make(chan string, 1)
	client := serve(t, func(_ http.ResponseWriter, r *http.Request) { bodies <- rest(r.Body) })
	misconfigured := []stone.Config{
		{BaseURL: "no URL"},
		{BaseURL: listen(t, nil), Header: http.Header{"X-Note": {"two\nlines"}}},
	}
	for _, content := range append(readers(t), io.MultiReader(strings.NewReader("hello"))) {
		err := client.Put(ctx, &shop.Query{Cursor: stone.Ptr("far too long")}, content)
		want(t, errors.As(err, new(*stone.ValidationError)), true)
		for _, config := range misconfigured {
			err = shop.NewClient(config).Put(ctx, nil, content)
			want(t, errors.As(err, new(*stone.ValidationError)), true)
		}
		if err = client.Put(ctx, nil, content); err != nil {
			t.Fatal(err)
		}
		want(t, <-bodies, "hello")
		want(t, rest(content), "")
	}
}

func TestAFailedCallLeavesASeekableUploadWhereItWas(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, rest(r.Body), http.StatusUnauthorized)
	})
	for _, content := range readers(t) {
		err := client.Put(context.Background(), nil, content)
		want(t, err.Error(), "shop/put: HTTP 401 hello")
		want(t, rest(content), "hello")
	}
}

func TestAReadOnlyFieldIsLeftOutOfACallOnly(t *testing.T) {
	bodies := make(chan string, 1)
	client := serve(t, func(_ http.ResponseWriter, r *http.Request) { bodies <- rest(r.Body) })
	regular := &shop.Regular{UserID: 1, Visits: 2}
	if err := client.Greet(context.Background(), regular); err != nil {
		t.Fatal(err)
	}
	want(t, <-bodies, `{"user_id":1}`)
	want(t, regular.String(), `{"user_id":1,"visits":2}`)
}

func TestConcurrentCallsReuseTheirConnections(t *testing.T) {
	const calls = 200
	var arrived sync.WaitGroup
	var peers sync.Map
	var connections atomic.Int32
	// No call is answered until all have arrived, so each needs a connection of its own.
	client := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if _, isKnown := peers.LoadOrStore(r.RemoteAddr, nil); !isKnown {
			connections.Add(1)
		}
		arrived.Done()
		arrived.Wait()
	})
	for range 3 {
		arrived.Add(calls)
		errs := make(chan error)
		for range calls {
			go func() { errs <- client.Put(context.Background(), nil, nil) }()
		}
		for range calls {
			want(t, <-errs, nil)
		}
	}
	want(t, connections.Load(), calls)
}

func TestCheckRedirectCanStopARedirect(t *testing.T) {
	baseURL := listen(t, http.RedirectHandler("/next", http.StatusSeeOther).ServeHTTP)
	stop := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	config := stone.Config{BaseURL: baseURL, HTTPClient: &http.Client{CheckRedirect: stop}}
	client := shop.NewClient(config)
	var failure *stone.HTTPError
	if err := client.Put(context.Background(), nil, nil); !errors.As(err, &failure) {
		t.Fatal(err)
	}
	want(t, failure.Header.Get("Location"), "/next")
}

func TestTheHostMayBeAnIPv6AddressOrHaveAnUnderscore(t *testing.T) {
	// The server is a proxy that answers every call itself, so these hosts are never contacted.
	hosts := make(chan string, 1)
	answer := func(_ http.ResponseWriter, r *http.Request) { hosts <- r.Host }
	proxy, _ := url.Parse(listen(t, answer))
	proxied := &http.Client{Transport: &http.Transport{Proxy: http.ProxyURL(proxy)}}
	for _, host := range []string{"[2001:db8::1]:8080", "shop_api.test"} {
		config := stone.Config{BaseURL: "http://" + host, HTTPClient: proxied}
		if err := shop.NewClient(config).Put(context.Background(), nil, nil); err != nil {
			t.Fatal(err)
		}
		want(t, <-hosts, host)
	}
}
