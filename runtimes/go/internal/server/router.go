// This file finds the route that a request means.

package server

import (
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"example.com/client/internal/wire"
)

// byMethod has the routes on one path. Those that share a URL are in one list.
type byMethod map[string][]*route

type pathPattern struct {
	start, end string // what a path must have, for the regex to be worth running
	regex      *regexp.Regexp
	routes     byMethod
}

type router struct {
	bases    []string // the last is empty
	fixed    map[string]byMethod
	patterns map[int][]*pathPattern // by their number of slashes
}

func newRouter(c *contract) (*router, error) {
	r := &router{append(c.BasePaths, ""), map[string]byMethod{}, map[int][]*pathPattern{}}
	bySource := map[string]byMethod{}
	for _, route := range c.Routes {
		texts := []string{""}
		for _, segment := range route.Segments {
			if segment.Text != nil {
				texts[len(texts)-1] += *segment.Text
			} else {
				texts = append(texts, "")
			}
		}
		p := &pathPattern{start: texts[0], end: texts[len(texts)-1], routes: byMethod{}}
		for i, text := range texts {
			texts[i] = regexp.QuoteMeta(text)
		}
		source := "^" + strings.Join(texts, "([^/]+)") + "$"
		if bySource[source] == nil && len(texts) == 1 {
			bySource[source], r.fixed[p.start] = p.routes, p.routes
		} else if bySource[source] == nil {
			var err error
			if p.regex, err = regexp.Compile(source); err != nil {
				return nil, err
			}
			slashes := strings.Count(strings.Join(texts, ""), "/")
			bySource[source], r.patterns[slashes] = p.routes, append(r.patterns[slashes], p)
		}
		bySource[source][route.Method] = append(bySource[source][route.Method], route)
	}
	return r, nil
}

// find returns the routes on a request's URL, the path's values still escaped, and its base path.
func (r *router) find(method, whole string) ([]*route, []string, string, error) {
	var others []byMethod
	for _, base := range r.bases {
		path, hasBase := strings.CutPrefix(whole, base)
		if !hasBase || !strings.HasPrefix(path, "/") {
			continue
		} else if routes := r.fixed[path]; routes[method] != nil {
			return routes[method], nil, base, nil
		} else if routes != nil {
			others = append(others, routes)
		}
		for _, p := range r.patterns[strings.Count(path, "/")] {
			if !strings.HasPrefix(path, p.start) || !strings.HasSuffix(path, p.end) {
				continue
			} else if found := p.regex.FindStringSubmatch(path); found == nil {
				continue
			} else if p.routes[method] != nil {
				return p.routes[method], found[1:], base, nil
			}
			others = append(others, p.routes)
		}
	}
	if others == nil {
		return nil, nil, "", &Failure{Status: 404, Detail: "there is no route at this path", Rule: "route"}
	}
	all := byMethod{}
	for _, routes := range others {
		maps.Copy(all, routes)
	}
	methods := strings.Join(slices.Sorted(maps.Keys(all)), ", ")
	detail, header := "the methods for this path are "+methods, http.Header{"Allow": {methods}}
	return nil, nil, "", &Failure{Status: 405, Detail: detail, Rule: "method", Header: header}
}

// sentPath returns the path as it was sent. EscapedPath alone would forget an escaped slash or comma
// in a path that has a character which should have been escaped.
func sentPath(u *url.URL) string {
	if u.RawPath != "" && escaped(u.RawPath).decoded() == u.Path {
		return u.RawPath
	} else if u.Path == "" {
		return "/"
	}
	return u.EscapedPath()
}

// choose returns, of the routes that share a URL, the one that the request's constants mean.
func (c *Call) choose(routes []*route) (best *route, err error) {
	places, known := map[string]bool{}, []*parameter(nil)
	for _, r := range routes {
		known = append(known, r.Request.Parameters...)
		for _, s := range r.Selectors {
			places[s.Place] = true
		}
	}
	var g given
	var form []pair
	var outermost wire.Object
	switch kind := essence(c.body.contentType()); {
	case kind == formType && places["form"]:
		form, err = c.body.form("")
	case kind == multipartType && places["form"]:
		form, err = c.body.parts(known)
	case (kind == jsonType || strings.HasSuffix(kind, "+json")) && places["body"]:
		if _, err = c.body.content(); err == nil {
			tree, _ := c.body.json("") // The chosen route reports a body that is not JSON.
			outermost, _ = tree.(wire.Object)
		}
	}
	if err != nil {
		return nil, err
	}
	query, err := pairsOf(c.Request.URL.RawQuery)
	if err != nil {
		return nil, err
	}
	g.add("form", form...)
	g.add("query", query...)
	lacks := func(s selector) bool {
		if s.Place == "body" {
			return scalarKey(outermost[s.Name]) != trusted(s.Text)
		} else if values := g.values[placedName{s.Place, s.Name}]; values != nil {
			first, _ := plain(values[0])
			return scalarKey(first) != s.Text
		}
		return true
	}
	for _, r := range routes {
		if !slices.ContainsFunc(r.Selectors, lacks) && (best == nil || len(r.Selectors) > len(best.Selectors)) {
			best = r
		}
	}
	if best == nil {
		const detail = "several routes have this method and path, and the request has the constants of none"
		return nil, refuse("selector", detail)
	}
	return best, nil
}
