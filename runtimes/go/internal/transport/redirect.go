// This file decides which redirects are followed, and with what request.

package transport

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const maxRedirects = 5

// publicHeaders are the only ones that another origin gets. Any other may be a credential.
var publicHeaders = []string{"Accept", "Accept-Encoding", "Last-Event-Id", "Range", "User-Agent"}

// hop is one request of a call: the first, or one that follows a redirect.
type hop struct {
	method  string
	url     *url.URL
	content *content // nil without a body

	isRedirect bool // true if the server has therefore received the call
	isFetch    bool // true if a redirect has replaced the call with a GET or a HEAD
	isForeign  bool // true once a redirect has left the origin
}

// follow returns the hop that a response redirects to, or false if it must not be followed.
func (h hop) follow(route *Route, response *http.Response) (hop, bool) {
	next, status := h, response.StatusCode
	isMoved := status == http.StatusMovedPermanently || status == http.StatusFound
	isRead := h.method == http.MethodGet || h.method == http.MethodHead
	switch {
	case route.isSuccess(status):
		return h, false
	case status == http.StatusSeeOther || isMoved && (isRead || route.downloads()):
		next.content, next.isFetch = nil, true
		if !isRead {
			next.method = http.MethodGet
		}
	case status != http.StatusTemporaryRedirect && status != http.StatusPermanentRedirect:
		return h, false
	}
	location := response.Header.Get("Location")
	target, err := h.url.Parse(escapeExcept(location, urlPunctuation))
	if location == "" || err != nil || target.Hostname() == "" ||
		target.Scheme != "https" && target.Scheme != h.url.Scheme {
		return h, false
	}
	target.User = nil // net/http would send it as Authorization.
	next.url, next.isRedirect = target, true
	next.isForeign = h.isForeign || originOf(target) != originOf(h.url)
	return next, next.content == nil || !next.isForeign && next.content.stream == nil
}

// headerFrom returns those of the call's headers that this hop sends.
func (h hop) headerFrom(all http.Header) http.Header {
	header := maps.Clone(all)
	maps.DeleteFunc(header, func(name string, _ []string) bool {
		return h.isFetch && (name == "Content-Type" || name == "Content-Disposition") ||
			h.isForeign && !slices.Contains(publicHeaders, name)
	})
	return header
}

func originOf(u *url.URL) [3]string {
	defaultPort := "80"
	if u.Scheme == "https" {
		defaultPort = "443"
	}
	return [3]string{u.Scheme, strings.ToLower(u.Hostname()), cmp.Or(u.Port(), defaultPort)}
}
