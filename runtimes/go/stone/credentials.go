// This file has the types that credentials are given in.

package stone

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"time"

	"example.com/client/internal/tokens"
)

// Credentials is implemented by the struct Credentials of the module's root package, which has
// fields for each of the API's schemes.
type Credentials interface {
	// ByScheme returns the credentials by the names that the spec gives the schemes.
	ByScheme() map[string]Credential
}

// Credential is the part of [Credentials] that is for one scheme. Only generated code needs it.
type Credential struct {
	Secret         string                                `json:"-"`
	SecretProvider func(context.Context) (string, error) `json:"-"`
	Login          Login                                 `json:"-"`
	LoginProvider  func(context.Context) (Login, error)  `json:"-"`
	OAuth          *OAuth                                `json:"-"`
}

// Format prints no secret, whatever the verb.
func (Credential) Format(f fmt.State, _ rune) {
	_, _ = io.WriteString(f, "{***}")
}

// Login is a name and a password, for HTTP Basic authentication.
type Login struct {
	Username, Password string `json:"-"`
}

// Format prints no secret, whatever the verb.
func (Login) Format(f fmt.State, _ rune) {
	_, _ = io.WriteString(f, "{***}")
}

// OAuth is the credentials of an OAuth 2 scheme. It keeps the tokens that are fetched, so all
// clients that are given one *OAuth share them. If its first five fields are all empty, they are
// read from the scheme's environment variables.
type OAuth struct {
	// AccessToken is sent until the server refuses it.
	AccessToken string `json:"-"`

	// AccessTokenProvider is asked for a token before each attempt, in place of AccessToken.
	AccessTokenProvider func(context.Context) (string, error) `json:"-"`

	// ClientID and ClientSecret identify the app. Without a RefreshToken, they get tokens by client
	// credentials.
	ClientID, ClientSecret string `json:"-"`

	// RefreshToken gets a user's tokens. It needs ClientID, and ClientSecret if the app has one.
	RefreshToken string `json:"-"`

	// Scopes replace those of the route in a request by client credentials.
	Scopes []string

	// TokenURL replaces the spec's. One that starts with "/" is on the origin of the base URL.
	TokenURL string `json:"-"`

	// OnRefreshToken gets each new refresh token, to store it. It runs on a goroutine of its own.
	// If it fails, so do the calls that waited for the token, but later calls use that token.
	OnRefreshToken func(ctx context.Context, refreshToken string) error `json:"-"`

	tokenStore `json:"-"`
}

type tokenStore = tokens.Store

// Format prints no secret, whatever the verb.
func (OAuth) Format(f fmt.State, _ rune) {
	_, _ = io.WriteString(f, "{***}")
}

// CodeFlow gets a user's tokens by OAuth's code flow, with PKCE.
type CodeFlow interface {
	// Start returns the URL to send the user to, and the values to keep until they come back.
	Start(redirectURI string, scopes ...string) (Authorization, error)

	// Exchange returns the tokens for the code that the user came back with. Compare the state
	// first. The redirect URI must be the one that Start was given.
	Exchange(ctx context.Context, redirectURI, code, verifier string) (Tokens, error)
}

// Authorization is a code flow that has been started.
type Authorization struct {
	// URL is where the user authorises the app.
	URL string

	// State must equal the parameter "state" that the user comes back with.
	State string

	// Verifier is for [CodeFlow.Exchange]. It is a secret.
	Verifier string
}

// Format prints the URL alone, whatever the verb.
func (a Authorization) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "{URL:%s}", a.URL)
}

// Tokens is the result of a code flow. Its JSON has the tokens, so that it can be stored.
type Tokens struct {
	// AccessToken authenticates calls.
	AccessToken string

	// RefreshToken is empty if the server gave none.
	RefreshToken string

	// Expiry is when AccessToken ends, or zero if the server did not say.
	Expiry time.Time

	// Scopes are those that were granted, if the server listed them.
	Scopes []string
}

// Format prints no secret, whatever the verb.
func (t Tokens) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "{Expiry:%v Scopes:%v}", t.Expiry, t.Scopes)
}

// LogValue keeps the tokens out of a log that is written as JSON.
func (t Tokens) LogValue() slog.Value {
	return slog.StringValue(fmt.Sprint(t))
}

// LogValue keeps the verifier out of a log that is written as JSON.
func (a Authorization) LogValue() slog.Value {
	return slog.StringValue(fmt.Sprint(a))
}
