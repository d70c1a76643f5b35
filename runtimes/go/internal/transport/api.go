// This file has the description of what all of an API's routes share.

package transport

import "example.com/client/internal/wire"

// API describes the whole API.
type API struct {
	BaseURL    string // the default one
	Schemes    []SecurityScheme
	Rejections map[int]string // see wire.Rejections
}

// SecurityScheme describes a way to send credentials that has a setting of its own.
type SecurityScheme struct {
	Name, Setting          string // in the spec, and in Go
	Kind                   SchemeKind
	Place                  Place
	Parameter, Prefix      string // Prefix and the secret are sent under the name Parameter
	Env                    string // the environment variable, or the start of the names of several
	TokenURL, AuthorizeURL string
	IsToken                bool // true if it serves the routes that have Credentials
}

// SchemeKind says what a scheme's credentials are.
type SchemeKind uint8

// The kinds.
const (
	SchemeKindAPIKey SchemeKind = iota
	SchemeKindBearer
	SchemeKindBasic
	SchemeKindOauth2
)

// These need no lock, because they are written only while packages are initialised.
var (
	api         API
	schemes     = map[string]*SecurityScheme{}
	tokenScheme *SecurityScheme // the one with IsToken, if any
)

// Register sets the API's description. An API that has nothing to describe does not call it.
func Register(description API) {
	api, wire.Rejections = description, description.Rejections
	for i := range api.Schemes {
		scheme := &api.Schemes[i]
		if schemes[scheme.Name] = scheme; scheme.IsToken {
			tokenScheme = scheme
		}
	}
}
