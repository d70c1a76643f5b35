// This file chooses the credentials that a call sends, and writes them as text.

package transport

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// The schemes of the routes that have Credentials.
var (
	plainBearer = SecurityScheme{
		Setting: "Token", Kind: SchemeKindBearer,
		Place: PlaceHeader, Parameter: "Authorization", Prefix: "Bearer ",
	}
	plainBasic = SecurityScheme{
		Setting: "AppKey", Kind: SchemeKindBasic,
		Place: PlaceHeader, Parameter: "Authorization", Prefix: "Basic ",
	}
)

// source is where a call gets the credentials of one scheme.
type source struct {
	scheme     *SecurityScheme
	credential stone.Credential
	oauth      *oauthClient // in place of credential
}

// plainSource returns the client's plain token, or its name and password, if they serve the scheme.
func plainSource(config *stone.Config, scheme *SecurityScheme) (source, bool) {
	s := source{scheme: scheme}
	if scheme.Kind == SchemeKindBasic && config.AppKey != "" {
		s.credential.Login = stone.Login{Username: config.AppKey, Password: config.AppSecret}
	} else if scheme.Kind == SchemeKindBearer || scheme.Kind == SchemeKindOauth2 {
		s.credential.Secret, s.credential.SecretProvider = config.Token, config.TokenProvider
	}
	return s, !isEmpty(s.credential)
}

// supply says how well a client meets a scheme. More is better.
type supply uint8

const (
	unmet supply = iota
	byEnvironment
	byCaller
)

// sourceFor returns the source of a declared scheme's credentials.
func sourceFor(
	config *stone.Config, route *Route, scheme *SecurityScheme, scopes []string,
) (source, supply) {
	keys, from := keyringOf(config), byCaller
	s := source{scheme: scheme, credential: keys.given[scheme.Name]}
	if isEmpty(s.credential) {
		if plain, ok := plainSource(config, scheme); ok {
			return plain, byCaller
		}
		s.credential, from = keys.environment[scheme.Name], byEnvironment
	}
	if scheme.Kind == SchemeKindOauth2 {
		if s.oauth = newOAuthClient(config, route, scheme, scopes); !s.oauth.hasToken() {
			return s, unmet
		}
	} else if isEmpty(s.credential) {
		return s, unmet
	}
	return s, from
}

// sourcesFor returns the sources of the credentials that a call of the route sends.
func sourcesFor(config *stone.Config, route *Route) ([]source, *wire.Violation) {
	if route.Security == nil {
		return protocolSources(config, route), nil
	}
	var second, partial []source
	hasSecond := false
	for _, requirement := range route.Security {
		var sources []source
		least := byCaller
		for _, name := range requirement.Schemes {
			scheme := schemes[name]
			_, hasHeader := config.Header[scheme.header()]
			if hasHeader && scheme.Place == PlaceHeader {
				continue
			}
			s, from := sourceFor(config, route, scheme, requirement.Scopes)
			if from != unmet {
				sources = append(sources, s)
			}
			if !hasHeader {
				least = min(least, from)
			}
		}
		switch {
		case least == byCaller:
			return sources, nil
		case least == byEnvironment && !hasSecond:
			second, hasSecond = sources, true
		case partial == nil:
			partial = sources
		}
	}
	switch {
	case hasSecond || route.AllowsAnonymous:
		return second, nil
	case config.HTTPClient != nil: // It may add what is missing.
		return partial, nil
	}
	return nil, wire.NewViolation("Credentials", "must have "+describeSecurity(route.Security))
}

// protocolSources is sourcesFor for a route whose credentials the spec does not declare.
func protocolSources(config *stone.Config, route *Route) []source {
	takesToken := slices.Contains(route.Credentials, SchemeBearer)
	takesApp := slices.Contains(route.Credentials, SchemeBasic)
	if s, ok := plainSource(config, &plainBearer); ok && takesToken {
		return []source{s}
	}
	app, hasApp := plainSource(config, &plainBasic)
	if _, hasHeader := config.Header["Authorization"]; tokenScheme != nil && !hasHeader {
		o := newOAuthClient(config, route, tokenScheme, nil)
		if !hasApp && o.ClientID != "" && o.ClientSecret != "" {
			app.credential.Login = stone.Login{Username: o.ClientID, Password: o.ClientSecret}
			hasApp = true
		}
		// A token by client credentials would say no more than the app's key does.
		if takesToken && o.hasToken() && (o.actsForUser() || !takesApp) {
			return []source{{scheme: tokenScheme, oauth: o}}
		}
	}
	if hasApp && takesApp {
		return []source{app}
	}
	return nil
}

// header returns the name of the header that the scheme uses, or "".
func (s *SecurityScheme) header() string {
	switch s.Place {
	case PlaceHeader:
		return http.CanonicalHeaderKey(s.Parameter)
	case PlaceCookie:
		return "Cookie"
	}
	return ""
}

// describeSecurity names each setting and variable that would meet the requirements.
func describeSecurity(requirements []Requirement) string {
	var ways []string
	for _, requirement := range requirements {
		var parts []string
		for _, name := range requirement.Schemes {
			scheme, variables := schemes[name], "$"
			part := scheme.Setting
			switch scheme.Kind {
			case SchemeKindBasic:
				variables = "$_USERNAME and $_PASSWORD"
			case SchemeKindOauth2:
				part += " with an AccessToken, or a ClientID and a ClientSecret or RefreshToken"
				variables = "$_ACCESS_TOKEN, $_CLIENT_ID, $_CLIENT_SECRET, $_REFRESH_TOKEN"
				if scheme.TokenURL == "" {
					part += " and a TokenURL"
				}
			}
			if scheme.Env != "" {
				part += " (or set " + strings.ReplaceAll(variables, "$", scheme.Env) + ")"
			}
			parts = append(parts, part)
		}
		ways = append(ways, strings.Join(parts, " and "))
	}
	return strings.Join(ways, ", or ")
}

// proof is the credentials of one scheme, as one attempt sends them.
type proof struct {
	source
	secret string // without the prefix
}

// proof asks the source for its credentials, and adds what must not be shown to known.
func (s source) proof(ctx context.Context, route *Route, known *secrets) (p proof, err error) {
	c, rule := s.credential, ""
	p = proof{s, c.Secret}
	switch {
	case s.oauth != nil:
		if p.secret, err = s.oauth.token(ctx); err != nil {
			return p, err
		}
		known.add(s.oauth.ClientSecret, s.oauth.RefreshToken)
	case c.SecretProvider != nil:
		if p.secret, err = c.SecretProvider(ctx); err != nil {
			return p, providerError(route, err)
		}
	case s.scheme.Kind == SchemeKindBasic:
		if c.LoginProvider != nil {
			if c.Login, err = c.LoginProvider(ctx); err != nil {
				return p, providerError(route, err)
			}
		}
		if strings.Contains(c.Login.Username, ":") {
			rule = "must not have a colon in its name"
		}
		p.secret = basicPair(c.Login.Username, c.Login.Password)
		// Some APIs take a key as the name, without a password.
		known.add(cmp.Or(c.Login.Password, c.Login.Username))
	}
	known.add(p.secret)
	switch text := s.scheme.Prefix + p.secret; {
	case rule != "" || s.scheme == &plainBearer: // A plain token is checked like an extra header.
	case p.secret == "":
		rule = "must not be empty"
	case s.scheme.Place == PlaceHeader:
		rule = headerFieldRule(text, false)
	case s.scheme.Place == PlaceCookie && !isCookieValue(text):
		rule = `must be ASCII without a space or any of ",;\ as it is a cookie`
	}
	if rule != "" {
		return p, validationError(route, wire.NewViolation(s.scheme.Setting, rule))
	}
	return p, nil
}

func basicPair(name, password string) string {
	return base64.StdEncoding.EncodeToString([]byte(name + ":" + password))
}

func providerError(route *Route, err error) error {
	return fmt.Errorf("%s: getting a token: %w", route.Name, err)
}
