// This file finds a request's credentials, and has the user's verifiers judge them.

package server

import (
	"context"
	"encoding/base64"
	"errors"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"
)

// Verifier has the user's function for one scheme. An optional scheme may have none.
type Verifier struct {
	Secret func(ctx context.Context, secret string) (*Caller, error)
	Login  func(ctx context.Context, name, password string) (*Caller, error)
}

// callerOf returns the caller by the first requirement that is met, or the route's 401 or 403.
func (c *Call) callerOf(ctx context.Context, r *route) (*Caller, error) {
	isRefused, lacking := false, []string(nil)
requirements:
	for _, need := range r.Security {
		given := make([][]string, len(need.Schemes))
		for i, at := range need.Schemes {
			var err error
			if given[i], err = c.secrets(at); err != nil {
				return nil, err
			} else if given[i] == nil {
				continue requirements
			}
		}
		var caller *Caller
		for i, at := range need.Schemes {
			one, err := c.verify(ctx, at, given[i])
			if err != nil {
				return nil, err
			} else if one == nil {
				isRefused = true
				continue requirements
			}
			caller = together(caller, one)
		}
		at := slices.IndexFunc(need.Scopes, func(s string) bool { return !slices.Contains(caller.Scopes, s) })
		if at < 0 {
			return caller, nil
		}
		lacking = append(lacking, need.Scopes[at])
	}
	if lacking != nil {
		return nil, &Failure{Status: 403, Detail: "this route needs the scope `" + lacking[0] + "`", Rule: "scope"}
	} else if isRefused || !r.AllowsAnonymous {
		return nil, c.unauthorized(r, isRefused)
	}
	return nil, nil
}

// admitToAny keeps a caller whom no route on the URL would admit from having the body read.
func (c *Call) admitToAny(ctx context.Context, routes []*route) error {
	var best *Failure
	for _, r := range routes {
		var refusal *Failure
		if _, err := c.callerOf(ctx, r); !errors.As(err, &refusal) {
			return err
		} else if best == nil || refusal.Status > best.Status {
			best = refusal
		}
	}
	return best
}

func (c *Call) unauthorized(r *route, isRefused bool) error {
	failure := &Failure{Status: 401, Detail: "this route needs " + r.Needs, Rule: "credentials"}
	if isRefused {
		failure.Detail = "the credentials are not valid"
	}
	var words []string
	for _, need := range r.Security {
		for _, at := range need.Schemes {
			if word := c.server.contract.Schemes[at].Challenge; word != "" && !slices.Contains(words, word) {
				words = append(words, word)
			}
		}
	}
	if words != nil {
		failure.Header = http.Header{"Www-Authenticate": {strings.Join(words, ", ")}}
	}
	return failure
}

// secrets returns what follows a scheme's prefix, each time that the request has it.
func (c *Call) secrets(at int) (secrets []string, err error) {
	var texts []string
	s, verifier := &c.server.contract.Schemes[at], c.server.Verifiers[at]
	switch {
	case verifier.Secret == nil && verifier.Login == nil:
	case s.Place == "header":
		texts = c.lines(s.Parameter)
	case s.Place == "cookie":
		texts = cookiesCalled(s.Parameter, c.lines("Cookie"))
	default:
		var query []pair
		query, err = pairsOf(c.Request.URL.RawQuery)
		for _, p := range query {
			if p.name == s.Parameter {
				texts = append(texts, p.value.(escaped).decoded())
			}
		}
	}
	for _, text := range texts {
		if size := len(s.Prefix); len(text) > size && strings.EqualFold(text[:size], s.Prefix) {
			secrets = append(secrets, text[size:])
		}
	}
	return secrets, err
}

// verify runs a scheme's verifier at most once for a request.
func (c *Call) verify(ctx context.Context, at int, secrets []string) (*Caller, error) {
	caller, isKnown := c.verdicts[at]
	if isKnown {
		return caller, nil
	}
	caller, err := c.server.Verifiers[at].judge(ctx, secrets)
	if err != nil {
		return nil, err
	} else if c.verdicts == nil {
		c.verdicts = map[int]*Caller{}
	}
	c.verdicts[at] = caller
	return caller, nil
}

// judge refuses credentials that are malformed, or that come several times and differ.
func (v Verifier) judge(ctx context.Context, secrets []string) (*Caller, error) {
	if len(slices.Compact(secrets)) != 1 || !utf8.ValidString(secrets[0]) {
		return nil, nil
	} else if v.Login == nil {
		return v.Secret(ctx, secrets[0])
	}
	login, err := base64.StdEncoding.DecodeString(secrets[0])
	name, password, hasColon := strings.Cut(string(login), ":")
	if err != nil || !hasColon || !utf8.Valid(login) {
		return nil, nil
	}
	return v.Login(ctx, name, password)
}

// together returns the first one's identity, with the scopes and the permissions of both.
func together(first, next *Caller) *Caller {
	if first == nil {
		return next
	}
	scopes := slices.Concat(first.Scopes, next.Scopes)
	return &Caller{first.Identity, scopes, slices.Concat(first.Permissions, next.Permissions)}
}

// checker returns a checker with the caller's permissions.
func (c *Call) checker(isRequest bool) *checker {
	return &checker{permissions: c.permissions(), isRequest: isRequest}
}

func (c *Call) permissions() []string {
	if c.Caller == nil {
		return nil
	}
	return c.Caller.Permissions
}
