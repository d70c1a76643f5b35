// This file gets OAuth 2 tokens from a token endpoint.

package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/client/internal/tokens"
	"example.com/client/internal/wire"
	"example.com/client/stone"
)

const (
	maxTokenBytes = 1 << 20
	// A token is replaced this long before it ends, or after half its life if that is later.
	tokenMargin = time.Minute
)

// oauthClient is one scheme's OAuth credentials, for one route.
type oauthClient struct {
	tokens.Key
	config   *stone.Config
	route    *Route
	settings *stone.OAuth
	store    tokens.Store
	scopes   []string // for client credentials, in the order that they were given
}

func newOAuthClient(
	config *stone.Config, route *Route, scheme *SecurityScheme, scopes []string,
) *oauthClient {
	keys := keyringOf(config)
	given := keys.given[scheme.Name]
	o := &oauthClient{config: config, route: route, settings: given.OAuth, store: environmentTokens}
	if given.OAuth != nil {
		o.store = tokens.Of(given.OAuth)
	} else {
		o.settings = &stone.OAuth{}
	}
	from := o.settings
	if isEmpty(given) {
		from = cmp.Or(keys.environment[scheme.Name].OAuth, from)
	}
	o.Key = tokens.Key{
		URL:      cmp.Or(o.settings.TokenURL, scheme.TokenURL),
		ClientID: from.ClientID, ClientSecret: from.ClientSecret,
		AccessToken: from.AccessToken, RefreshToken: from.RefreshToken,
	}
	if strings.HasPrefix(o.URL, "/") {
		o.URL = onOrigin(cmp.Or(config.BaseURL, api.BaseURL, route.BaseURL), o.URL)
	}
	if o.settings.Scopes != nil {
		scopes = o.settings.Scopes
	}
	if o.RefreshToken == "" {
		o.scopes, o.Scope = scopes, strings.Join(slices.Sorted(slices.Values(scopes)), " ")
	}
	return o
}

// onOrigin puts a path on the origin of baseURL. It leaves the path as it is if there is none.
func onOrigin(baseURL, path string) string {
	if base, err := url.Parse(baseURL); err == nil && base.Host != "" {
		return base.Scheme + "://" + base.Host + path
	}
	return path
}

func (o *oauthClient) hasOwnToken() bool {
	return o.AccessToken != "" || o.settings.AccessTokenProvider != nil
}

func (o *oauthClient) canFetch() bool {
	return o.URL != "" && o.ClientID != "" && (o.ClientSecret != "" || o.RefreshToken != "")
}

func (o *oauthClient) hasToken() bool {
	return o.hasOwnToken() || o.canFetch()
}

func (o *oauthClient) actsForUser() bool {
	return o.hasOwnToken() || o.RefreshToken != ""
}

// token returns the caller's own token until that is refused, and from then on a fetched one.
func (o *oauthClient) token(ctx context.Context) (string, error) {
	if !o.canFetch() || o.hasOwnToken() && !o.store.Slot(o.Key).WasRefused() {
		if o.settings.AccessTokenProvider == nil {
			return o.AccessToken, nil
		}
		token, err := o.settings.AccessTokenProvider(ctx)
		if err != nil {
			return "", providerError(o.route, err)
		}
		return token, nil
	}
	token, err := o.store.Slot(o.Key).Get(ctx, tokens.Source{Fetch: o.fetch, Rotated: o.rotated})
	switch shared := err.(type) {
	case nil:
		return token, nil
	case *stone.OAuthError:
		// The fetch may have been another call's.
		own := *shared
		own.Route = o.route.Name
		return "", &own
	}
	if err == ctx.Err() {
		return "", &stone.TransportError{Response: stone.Response{Route: o.route.Name}, Err: err}
	}
	return "", fmt.Errorf("%s: %w", o.route.Name, err)
}

// refuse records a 401 for token, and reports whether another can be fetched.
func (o *oauthClient) refuse(token string) bool {
	if o.canFetch() {
		o.store.Slot(o.Key).Refuse(token)
	}
	return o.canFetch()
}

func (o *oauthClient) rotated(ctx context.Context, refreshToken string) error {
	if o.settings.OnRefreshToken == nil {
		return nil
	}
	if err := o.settings.OnRefreshToken(ctx, refreshToken); err != nil {
		return fmt.Errorf("storing a refresh token: %w", secrets{refreshToken}.hideIn(err))
	}
	return nil
}

func (o *oauthClient) fetch(ctx context.Context, refreshToken string) (tokens.Grant, error) {
	form := []string{"grant_type", "client_credentials", "scope", strings.Join(o.scopes, " ")}
	if refreshToken != "" {
		form = []string{"grant_type", "refresh_token", "refresh_token", refreshToken}
	}
	// No caller can cancel this request, so it must end by itself.
	timeout := o.config.Timeout
	if timeout == noTimeout {
		timeout = defaultTimeout
	}
	got, err := o.request(ctx, timeout, form, refreshToken)
	grant := tokens.Grant{AccessToken: got.AccessToken, RefreshToken: got.RefreshToken}
	if !got.Expiry.IsZero() {
		grant.Ends = got.Expiry.Add(-min(time.Until(got.Expiry)/2, tokenMargin))
	}
	return grant, err
}

// formText joins names and values, which alternate. It leaves out the empty values.
func formText(fields []string) string {
	var pairs []string
	for field := range slices.Chunk(fields, 2) {
		if field[1] != "" {
			pairs = append(pairs, field[0]+"="+escapeExcept(field[1], ""))
		}
	}
	return strings.Join(pairs, "&")
}

// request posts a form that has the secrets inForm to the token endpoint. The error is a
// [*stone.OAuthError].
func (o *oauthClient) request(
	ctx context.Context, timeout time.Duration, form []string, inForm ...string,
) (stone.Tokens, error) {
	var known secrets
	known.add(append(inForm, o.ClientSecret)...)
	header := http.Header{
		"Accept":       {"application/json"},
		"Content-Type": {"application/x-www-form-urlencoded"},
	}
	if o.ClientSecret != "" {
		pair := basicPair(escapeExcept(o.ClientID, ""), escapeExcept(o.ClientSecret, ""))
		header.Set("Authorization", "Basic "+pair)
		known.add(pair)
	} else {
		form = append(form, "client_id", o.ClientID)
	}
	a := newAttempt(ctx, o.route, timeout, known)
	defer a.Close()
	body, err := a.post(httpClient(o.config.HTTPClient), o.URL, header, formText(form))
	failure := &stone.OAuthError{Route: o.route.Name, StatusCode: a.response.StatusCode, Err: err}
	if broken, ok := err.(*stone.TransportError); ok {
		failure.Err = broken.Err
	}
	if err != nil {
		return stone.Tokens{}, failure
	}
	tree, _ := wire.Parse(body)
	if code, _ := member(tree, "error").(string); len(code) <= 100 && isHeaderValue(code) {
		failure.Code = known.hide(code)
	}
	if failure.StatusCode/100 != 2 {
		return stone.Tokens{}, failure
	}
	got := tokensIn(tree)
	if got.AccessToken == "" {
		failure.Err = errors.New("the response has no bearer token that a header can hold")
		return got, failure
	}
	return got, nil
}

// post sends a form without following redirects, and returns the response's body.
func (a *attempt) post(
	client http.Client, address string, header http.Header, form string,
) ([]byte, error) {
	target, err := url.Parse(address)
	if err != nil || target.Host == "" || target.Scheme != "http" && target.Scheme != "https" {
		a.stopTimer()
		return nil, errors.New("the token URL must be an http or https URL, or a path on a BaseURL")
	}
	var got *http.Response
	only := hop{method: http.MethodPost, url: target, content: bytesContent([]byte(form))}
	sent, err := a.newRequest(only, header)
	if err == nil {
		got, err = sendOnce(client, sent)
	}
	if a.stopTimer(); err != nil {
		return nil, a.failure(err)
	}
	a.accept(got)
	a.decompress()
	body, err := io.ReadAll(io.LimitReader(a, maxTokenBytes+1))
	if len(body) > maxTokenBytes {
		return nil, errors.New("the response is longer than 1 MiB")
	}
	return body, err
}

// tokensIn reads a token response. It leaves out an access token that cannot be sent.
func tokensIn(tree any) (got stone.Tokens) {
	got.RefreshToken, _ = member(tree, "refresh_token").(string)
	token, _ := member(tree, "access_token").(string)
	kind := member(tree, "token_type")
	isBearer := kind == nil || strings.EqualFold(fmt.Sprint(kind), "bearer")
	if isBearer && headerFieldRule(token, false) == "" {
		got.AccessToken = token
	}
	if scope, ok := member(tree, "scope").(string); ok {
		got.Scopes = strings.Fields(scope)
	}
	life, err := strconv.ParseFloat(fmt.Sprint(member(tree, "expires_in")), 64)
	if err == nil && life >= 0 {
		got.Expiry = time.Now().Add(seconds(life))
	}
	return got
}
