// This file makes a client's settings from what the caller gives, or from another client's.

package transport

import (
	"cmp"
	"maps"
	"math"
	"net/http"
	"os"
	"reflect"
	"time"

	"example.com/client/internal/tokens"
	"example.com/client/internal/wire"
	"example.com/client/stone"
)

const (
	defaultTimeout = 100 * time.Second
	noTimeout      = time.Duration(math.MaxInt64)

	defaultMaxEventBytes = 16 << 20
)

// Settings returns a client's settings. It is a function so that printing a client, in any way,
// never shows its credentials.
type Settings func() *stone.Config

// Settle copies config, fills in its defaults and reads the environment. It changes nothing in a
// config that it has made. Users' copies of the templates call it by this name.
func Settle(config stone.Config) Settings {
	config.Header = normalized(config.Header)
	config.MaxAttempts = cmp.Or(config.MaxAttempts, 4)
	config.Backoff = cmp.Or(config.Backoff, 500*time.Millisecond)
	if config.Timeout = cmp.Or(config.Timeout, defaultTimeout); config.Timeout < 0 {
		config.Timeout = noTimeout
	}
	if config.MaxEventBytes <= 0 {
		config.MaxEventBytes = defaultMaxEventBytes
	}
	if _, isSettled := config.Credentials.(*keyring); !isSettled {
		config.Credentials = &keyring{givenIn(config.Credentials), readEnvironment()}
	}
	config.Settings = settingsIn(config.Settings)
	return func() *stone.Config { return &config }
}

// Derive returns the settings of base, with what changes has in place of theirs.
func Derive(base Settings, changes stone.Config) stone.Config {
	if base == nil {
		return changes
	}
	c := *base()
	c.BaseURL = cmp.Or(changes.BaseURL, c.BaseURL)
	c.HTTPClient = cmp.Or(changes.HTTPClient, c.HTTPClient)
	c.Timeout = cmp.Or(changes.Timeout, c.Timeout)
	c.MaxAttempts = cmp.Or(changes.MaxAttempts, c.MaxAttempts)
	c.Backoff = cmp.Or(changes.Backoff, c.Backoff)
	c.MaxEventBytes = cmp.Or(changes.MaxEventBytes, c.MaxEventBytes)
	c.Logger = cmp.Or(changes.Logger, c.Logger)
	if changes.BeforeRequest != nil {
		c.BeforeRequest = changes.BeforeRequest
	}
	if changes.AfterResponse != nil {
		c.AfterResponse = changes.AfterResponse
	}
	given, keys := givenIn(changes.Credentials), keyringOf(&c)
	// The plain token would win over the new credentials, and calls would be made as its owner.
	replacesToken := tokenScheme != nil && !isEmpty(given[tokenScheme.Name])
	if changes.Token != "" || changes.TokenProvider != nil || replacesToken {
		c.Token, c.TokenProvider = changes.Token, changes.TokenProvider
	}
	if changes.AppKey != "" {
		c.AppKey, c.AppSecret = changes.AppKey, changes.AppSecret
	}
	c.Credentials = &keyring{merged(keys.given, given), keys.environment}
	c.Settings = merged(settingsIn(c.Settings), settingsIn(changes.Settings))
	c.Header = merged(c.Header, normalized(changes.Header))
	return c
}

func merged[M ~map[string]V, V any](first, second M) M {
	all := M{}
	maps.Copy(all, first)
	maps.Copy(all, second)
	return all
}

// isNil is also true for a nil pointer in an interface.
func isNil(value any) bool {
	v := reflect.ValueOf(value)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

// keyring is a client's credentials, by scheme.
type keyring struct {
	given, environment map[string]stone.Credential
}

func (k *keyring) ByScheme() map[string]stone.Credential {
	return k.given
}

func keyringOf(config *stone.Config) *keyring {
	return config.Credentials.(*keyring)
}

// isEmpty reports whether c has no secret. Its OAuth may still have other settings.
func isEmpty(c stone.Credential) bool {
	o := c.OAuth
	return c.Secret == "" && c.SecretProvider == nil && c.Login == stone.Login{} &&
		c.LoginProvider == nil && (o == nil || o.AccessTokenProvider == nil &&
		cmp.Or(o.AccessToken, o.ClientID, o.ClientSecret, o.RefreshToken) == "")
}

func givenIn(credentials stone.Credentials) map[string]stone.Credential {
	if isNil(credentials) {
		return nil
	}
	given := map[string]stone.Credential{}
	for name, c := range credentials.ByScheme() {
		if c.OAuth != nil {
			tokens.Of(c.OAuth) // The store must exist before it is copied.
			c.OAuth = stone.Ptr(*c.OAuth)
		} else if isEmpty(c) {
			continue
		}
		given[name] = c
	}
	return given
}

// environmentTokens is shared by all clients, because the refresh token in the environment may work
// only once.
var environmentTokens = tokens.NewStore()

func readEnvironment() map[string]stone.Credential {
	found := map[string]stone.Credential{}
	for _, scheme := range api.Schemes {
		if scheme.Env == "" {
			continue
		}
		get := func(suffix string) string { return os.Getenv(scheme.Env + suffix) }
		var c stone.Credential
		switch scheme.Kind {
		case SchemeKindBasic:
			c.Login = stone.Login{Username: get("_USERNAME"), Password: get("_PASSWORD")}
		case SchemeKindOauth2:
			c.OAuth = &stone.OAuth{
				ClientID: get("_CLIENT_ID"), ClientSecret: get("_CLIENT_SECRET"),
				RefreshToken: get("_REFRESH_TOKEN"), AccessToken: get("_ACCESS_TOKEN"),
			}
		default:
			c.Secret = get("")
		}
		if !isEmpty(c) {
			found[scheme.Name] = c
		}
	}
	return found
}

// headerSettings has, for the header of each setting, its text or else a *wire.Violation.
type headerSettings map[string]any

func (s headerSettings) ByHeader() map[string]any {
	return s
}

func settingsIn(settings stone.Settings) headerSettings {
	if settled, isSettled := settings.(headerSettings); isSettled || isNil(settings) {
		return settled
	}
	settled := headerSettings{}
	for name, value := range settings.ByHeader() {
		text, isText := value.(string)
		var violation *wire.Violation
		if v := reflect.Indirect(reflect.ValueOf(value)); !v.IsValid() || v.IsZero() {
			continue
		} else if !isText {
			var tree any
			tree, violation = wire.EncodeRequest(v, nil, nil)
			text = asciiJSON(tree)
		}
		if name = http.CanonicalHeaderKey(name); violation != nil {
			settled[name] = wire.NewViolation(name, "is not valid: "+violation.Error())
		} else {
			settled[name] = text
		}
	}
	return settled
}

// addTo puts the settings into a request's headers.
func (s headerSettings) addTo(header http.Header) *wire.Violation {
	for name, value := range s {
		if violation, isBad := value.(*wire.Violation); isBad {
			return violation
		}
		header[name] = []string{trimBlanks(value.(string))}
	}
	return nil
}
