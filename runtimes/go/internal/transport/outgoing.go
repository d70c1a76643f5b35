// This file puts together the URL and the headers of one attempt, from the request, the settings,
// the credentials and the caller's hook.

package transport

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"example.com/client/stone"
)

// outgoing returns the first hop and the headers of an attempt, and records its credentials in r.
func (r *request) outgoing(
	ctx context.Context, config *stone.Config, route *Route, sources []source,
) (hop, http.Header, error) {
	first, header := r.hop, r.header.Clone()
	if route.Credentials != nil || route.Security != nil {
		if violation := settingsIn(config.Settings).addTo(header); violation != nil {
			return first, nil, validationError(route, violation)
		}
	}
	cookies := slices.Clip(r.cookies)
	var keys, hiddenKeys []string
	r.proofs = nil
	for _, s := range sources {
		p, err := s.proof(ctx, route, &r.secrets)
		if err != nil {
			return first, nil, err
		}
		r.proofs = append(r.proofs, p)
		switch name, text := s.scheme.Parameter, s.scheme.Prefix+p.secret; s.scheme.Place {
		case PlaceHeader:
			header.Set(name, text)
		case PlaceCookie:
			cookies = append(cookies, name+"="+text)
		default:
			name = escapeExcept(name, "") + "="
			keys = append(keys, name+escapeExcept(text, ""))
			hiddenKeys = append(hiddenKeys, name+"***")
		}
	}
	maps.Copy(header, config.Header)
	// The caller's own header says only where the stream starts.
	if r.lastEventID != "" {
		header.Set("Last-Event-Id", r.lastEventID)
	}
	if config.BeforeRequest != nil {
		shown := r.withKeys(hiddenKeys).url
		if r.isRedirect {
			shown = r.withoutKeys(shown)
		}
		seen := &stone.Request{Route: route.Name, Method: r.method, URL: shown.String()}
		var err error
		if header, err = runHook(ctx, config, seen, header); err != nil {
			return first, nil, err
		}
	}
	r.secrets.addFrom(header)
	if cookies = append(cookies, header["Cookie"]...); len(cookies) > 0 {
		header.Set("Cookie", strings.Join(cookies, "; "))
	}
	if route.Request.Body == BodyMultipart {
		header.Set("Content-Type", r.mediaType) // It has the boundary.
	}
	violation := checkHeader(header)
	if violation == nil {
		violation = r.takeOwnHeaders(header)
	}
	if violation != nil {
		return first, nil, validationError(route, violation)
	}
	return r.withKeys(keys), header, nil
}

// withKeys adds pairs to the query, unless the server chose the URL.
func (h hop) withKeys(pairs []string) hop {
	if len(pairs) > 0 && !h.isRedirect {
		target := *h.url
		target.RawQuery = strings.TrimPrefix(target.RawQuery+"&"+strings.Join(pairs, "&"), "&")
		h.url = &target
	}
	return h
}

// runHook shows the hook the headers that are not credentials, and returns all that are to be sent.
func runHook(
	ctx context.Context, config *stone.Config, seen *stone.Request, header http.Header,
) (http.Header, error) {
	route := seen.Route
	seen.Header = header.Clone()
	maps.DeleteFunc(seen.Header, func(name string, _ []string) bool { return isSecretHeader(name) })
	maps.DeleteFunc(header, func(name string, _ []string) bool { return !isSecretHeader(name) })
	if err := config.BeforeRequest(ctx, seen); err != nil {
		return nil, fmt.Errorf("%s: BeforeRequest: %w", route, err)
	}
	maps.Copy(header, normalized(seen.Header))
	return header, nil
}
