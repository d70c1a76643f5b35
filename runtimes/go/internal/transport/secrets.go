// This file keeps credentials out of messages, and out of the URLs of other origins.

package transport

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"example.com/client/internal/wire"
)

// Hiding a shorter secret would garble ordinary words.
const shortestSecret = 6

// secrets are the credentials that a call has sent.
type secrets []string

func (s *secrets) add(more ...string) {
	for _, secret := range more {
		if len(secret) >= shortestSecret && !slices.Contains(*s, secret) {
			*s = append(*s, secret)
		}
	}
}

// hide replaces each secret in text, as it is or as a URL or JSON has it.
func (s secrets) hide(text string) string {
	var forms []string
	for _, secret := range s {
		quoted := string(wire.Print(secret))
		forms = append(forms, secret, escapeExcept(secret, ""), quoted[1:len(quoted)-1])
	}
	// One secret may contain another.
	slices.SortFunc(forms, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for _, form := range forms {
		text = strings.ReplaceAll(text, form, "***")
	}
	return text
}

// hideIn returns err with a message that has no secret.
func (s secrets) hideIn(err error) error {
	if text := s.hide(err.Error()); text != err.Error() {
		return &hiddenError{text, err}
	}
	return err
}

type hiddenError struct {
	text  string
	cause error
}

func (e *hiddenError) Error() string { return e.text }
func (e *hiddenError) Unwrap() error { return e.cause }

// withoutKeys returns u without the query parameters that repeat a credential.
func (r *request) withoutKeys(u *url.URL) *url.URL {
	hasKey := func(pair string) bool {
		plain, _ := url.QueryUnescape(pair)
		literal, _ := url.PathUnescape(pair) // A server may not have escaped a plus sign.
		isKey := func(p proof) bool {
			sent := p.scheme.Parameter + "=" + p.scheme.Prefix + p.secret
			return p.scheme.Place == PlaceQuery && (plain == sent || literal == sent)
		}
		all := pair + " " + plain + " " + literal
		return slices.ContainsFunc(r.proofs, isKey) || r.secrets.hide(all) != all
	}
	clean := *u
	clean.RawQuery = strings.Join(slices.DeleteFunc(strings.Split(u.RawQuery, "&"), hasKey), "&")
	return &clean
}

// isSecretHeader reports whether a header with this canonical name is for credentials.
func isSecretHeader(name string) bool {
	return name == "Authorization" || name == "Proxy-Authorization" || name == "Cookie" ||
		slices.ContainsFunc(api.Schemes, func(s SecurityScheme) bool { return s.header() == name })
}

// addFrom adds the credentials that the caller gave as headers, without a word such as "Bearer".
func (s *secrets) addFrom(header http.Header) {
	for name, values := range header {
		if len(values) > 0 && isSecretHeader(name) {
			s.add(values[0][strings.LastIndexByte(values[0], ' ')+1:])
		}
	}
}
