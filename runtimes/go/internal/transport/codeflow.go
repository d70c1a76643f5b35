// This file has OAuth's code flow, with PKCE.

package transport

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"strings"

	"example.com/client/stone"
)

type codeFlow struct {
	settings Settings
	scheme   *SecurityScheme
}

// NewCodeFlow returns the code flow of the scheme with this name.
func NewCodeFlow(config stone.Config, scheme string) stone.CodeFlow {
	return &codeFlow{Settle(config), schemes[scheme]}
}

func (f *codeFlow) client() (*oauthClient, error) {
	o := newOAuthClient(f.settings(), &Route{}, f.scheme, nil)
	if o.ClientID == "" {
		reason := "must have " + f.scheme.Setting + " with a ClientID"
		if f.scheme.Env != "" {
			reason += " (or set " + f.scheme.Env + "_CLIENT_ID)"
		}
		return nil, &stone.ValidationError{Path: "Credentials", Reason: reason}
	}
	return o, nil
}

func (f *codeFlow) Start(redirectURI string, scopes ...string) (stone.Authorization, error) {
	o, err := f.client()
	if err != nil {
		return stone.Authorization{}, err
	}
	var random [64]byte
	if _, err = rand.Read(random[:]); err != nil {
		return stone.Authorization{}, err
	}
	encode := base64.RawURLEncoding.EncodeToString
	state, verifier := encode(random[:32]), encode(random[32:])
	challenge := sha256.Sum256([]byte(verifier))
	if len(scopes) == 0 {
		scopes = o.settings.Scopes
	}
	address := f.scheme.AuthorizeURL
	if strings.HasPrefix(address, "/") {
		address = onOrigin(cmp.Or(o.config.BaseURL, api.BaseURL), address)
	}
	address = withQuery(address, formText([]string{
		"response_type", "code", "client_id", o.ClientID, "redirect_uri", redirectURI,
		"scope", strings.Join(scopes, " "), "state", state,
		"code_challenge", encode(challenge[:]), "code_challenge_method", "S256",
	}))
	return stone.Authorization{URL: address, State: state, Verifier: verifier}, nil
}

func (f *codeFlow) Exchange(
	ctx context.Context, redirectURI, code, verifier string,
) (stone.Tokens, error) {
	o, err := f.client()
	if err != nil {
		return stone.Tokens{}, err
	}
	form := []string{
		"grant_type", "authorization_code", "code", code,
		"redirect_uri", redirectURI, "code_verifier", verifier,
	}
	return o.request(ctx, o.config.Timeout, form, code, verifier)
}

// withQuery adds to the query of a URL, which may have none yet.
func withQuery(address, more string) string {
	if strings.Contains(address, "?") {
		return address + "&" + more
	}
	return address + "?" + more
}
