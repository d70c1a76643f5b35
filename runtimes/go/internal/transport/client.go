// This file chooses the HTTP client, and sends one request with it.

package transport

import (
	"cmp"
	"math"
	"net/http"
	"sync"
)

var standardTransport, _ = http.DefaultTransport.(*http.Transport)

// pooledTransport stands in for the standard one, which keeps only two idle connections to a host,
// so that most concurrent calls would each make a new one. It is copied at the first call, to have
// the changes that a program makes to the standard one when it starts.
var pooledTransport = sync.OnceValue(func() *http.Transport {
	transport := standardTransport.Clone()
	if transport.MaxIdleConnsPerHost == 0 {
		transport.MaxIdleConns, transport.MaxIdleConnsPerHost = 0, math.MaxInt
	}
	return transport
})

// httpClient returns a copy of the given client, or else of the default one, with a Transport.
func httpClient(given *http.Client) http.Client {
	client := *cmp.Or(given, http.DefaultClient)
	if client.Transport == nil {
		client.Transport = http.DefaultTransport
		if standardTransport != nil && client.Transport == standardTransport {
			client.Transport = pooledTransport()
		}
	}
	return client
}

// locationHider keeps an [http.Client] from seeing a redirect. CheckRedirect is not enough for
// that, because the client fails on an invalid Location before it asks.
type locationHider struct {
	http.RoundTripper
	location []string
}

func (h *locationHider) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := h.RoundTripper.RoundTrip(request)
	if err == nil && response != nil {
		h.location = response.Header["Location"]
		delete(response.Header, "Location")
	}
	return response, err
}

// sendOnce sends a request, and follows no redirect.
func sendOnce(client http.Client, request *http.Request) (*http.Response, error) {
	hider := &locationHider{RoundTripper: client.Transport}
	client.Transport = hider
	response, err := client.Do(request)
	if err == nil && hider.location != nil {
		response.Header["Location"] = hider.location
	}
	return response, err
}
