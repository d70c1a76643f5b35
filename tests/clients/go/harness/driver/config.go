// This file makes a client's settings from a line.

package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"time"

	"example.com/client/stone"
)

// What only some modules' root packages have. go_tools.py writes a file that sets these.
var (
	noCredentials stone.Credentials
	noSettings    stone.Settings
	flows         = map[string]func(stone.Config) stone.CodeFlow{}
	rejections    = map[string]func(error) any{}
)

type clientLine struct {
	BaseURL               string `json:"base_url"`
	Token                 string
	Proxy, Trust          string
	TokenProvider         []string `json:"token_provider"`
	Basic                 [2]string
	Credentials, Settings map[string]json.RawMessage
	Headers               map[string]string
	TimeoutMs             time.Duration `json:"timeout_ms"`
	MaxRetries            *int          `json:"max_retries"`
	BackoffMs             time.Duration `json:"backoff_ms"`
	MaxEventBytes         int           `json:"max_event_bytes"`
}

func (c *clientLine) config(seen *observed) stone.Config {
	config := stone.Config{BaseURL: c.BaseURL, Token: c.Token, Header: http.Header{}}
	config.AppKey, config.AppSecret = c.Basic[0], c.Basic[1]
	config.Timeout, config.Backoff = c.TimeoutMs*time.Millisecond, c.BackoffMs*time.Millisecond
	config.MaxEventBytes = c.MaxEventBytes
	if c.MaxRetries != nil {
		config.MaxAttempts = *c.MaxRetries + 1
	}
	for name, value := range c.Headers {
		config.Header.Set(name, value)
	}
	if c.Proxy != "" || c.Trust != "" {
		config.HTTPClient = httpClient(c.Proxy, c.Trust)
	}
	if c.TokenProvider != nil {
		config.TokenProvider = provider(c.TokenProvider)
	}
	if len(c.Credentials) > 0 {
		all := reflect.New(reflect.TypeOf(noCredentials)).Elem()
		for name, value := range c.Credentials {
			setCredential(all, name, value, seen)
		}
		config.Credentials = all.Interface().(stone.Credentials)
	}
	if len(c.Settings) > 0 {
		all := reflect.New(reflect.TypeOf(noSettings)).Elem()
		for name, value := range c.Settings {
			must(0, stone.Unmarshal(value, fieldOf(all, name).Addr().Interface()))
		}
		config.Settings = all.Interface().(stone.Settings)
	}
	return config
}

// folded returns what a name in the spec and its name in Go have in common.
func folded(name string) string {
	return strings.ToLower(strings.NewReplacer("_", "", "-", "", ".", "").Replace(name))
}

func fieldOf(v reflect.Value, name string) reflect.Value {
	for i := range v.NumField() {
		if field := v.Type().Field(i); field.IsExported() && folded(field.Name) == folded(name) {
			return v.Field(i)
		}
	}
	panic("there is no field for " + name)
}

func provider(secrets []string) func(context.Context) (string, error) {
	var asked atomic.Int64
	return func(context.Context) (string, error) {
		return secrets[min(int(asked.Add(1)), len(secrets))-1], nil
	}
}

func setCredential(all reflect.Value, name string, value json.RawMessage, seen *observed) {
	var given struct {
		Provider, Scopes   []string
		Username, Password string
		AccessToken        string `json:"access_token"`
		ClientID           string `json:"client_id"`
		ClientSecret       string `json:"client_secret"`
		RefreshToken       string `json:"refresh_token"`
	}
	var secret string
	if json.Unmarshal(value, &secret) != nil {
		must(0, json.Unmarshal(value, &given))
	}
	switch field := fieldOf(all, name).Addr().Interface().(type) {
	case *string:
		if *field = secret; given.Provider != nil {
			fieldOf(all, name+"provider").Set(reflect.ValueOf(provider(given.Provider)))
		}
	case *stone.Login:
		*field = stone.Login{Username: given.Username, Password: given.Password}
	case **stone.OAuth:
		*field = &stone.OAuth{
			AccessToken: given.AccessToken + secret, RefreshToken: given.RefreshToken,
			ClientID: given.ClientID, ClientSecret: given.ClientSecret, Scopes: given.Scopes,
			OnRefreshToken: func(_ context.Context, token string) error {
				seen.add("rotated", token)
				return nil
			},
		}
		if seen.add("rotated"); given.Provider != nil {
			(*field).AccessTokenProvider = provider(given.Provider)
		}
	}
}

// httpClient replaces the default client, which ignores the proxy variables for loopback.
func httpClient(proxy, trust string) *http.Client {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	if proxy != "" {
		transport.Proxy = http.ProxyURL(must(url.Parse(proxy)))
	}
	if trust != "" {
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(must(os.ReadFile(trust)))
	}
	return &http.Client{Transport: transport}
}
