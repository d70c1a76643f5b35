// This file has the rules for headers: which are sent, and how their text is checked and read.

package transport

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/client/internal/wire"
)

// connectionHeaders describe the connection, which net/http manages.
var connectionHeaders = []string{
	"Connection", "Expect", "Keep-Alive", "Proxy-Connection", "Te", "Trailer",
	"Transfer-Encoding", "Upgrade",
}

// normalized returns a copy of the client's headers, with canonical names and trimmed values.
func normalized(header http.Header) http.Header {
	out := http.Header{}
	for _, name := range slices.Sorted(maps.Keys(header)) {
		key := http.CanonicalHeaderKey(name)
		values := out[key]
		for _, value := range header[name] {
			values = append(values, trimBlanks(value))
		}
		out[key] = slices.Clip(values) // All calls share it, so appending must copy it.
	}
	return out
}

func checkHeader(header http.Header) *wire.Violation {
	for name, values := range header {
		if !isHeaderName(name) {
			return wire.NewViolation("Header", "must have only valid header names as keys")
		}
		for _, value := range values {
			if !isHeaderValue(value) {
				return wire.NewViolation(name, headerRule)
			}
		}
	}
	return nil
}

// takeOwnHeaders removes the headers that belong to net/http, and checks that they agree with the
// request. Content-Length declares the length of a stream.
func (r *request) takeOwnHeaders(header http.Header) *wire.Violation {
	for _, text := range header["Content-Length"] {
		declared, err := strconv.ParseUint(text, 10, 63)
		if err != nil {
			return wire.NewViolation("Content-Length", "must be a number of bytes")
		}
		var length int64
		if r.content != nil {
			if r.content.length < 0 {
				r.content.length = int64(declared)
			}
			length = r.content.length
		}
		if length != int64(declared) {
			rule := fmt.Sprintf("must be the body's length, %d, not %d", length, declared)
			return wire.NewViolation("Content-Length", rule)
		}
	}
	for _, host := range header["Host"] {
		if originOf(&url.URL{Scheme: r.url.Scheme, Host: host}) != originOf(r.url) {
			return wire.NewViolation("Host", "must be the base URL's host and port")
		}
	}
	delete(header, "Content-Length")
	delete(header, "Host")
	for _, name := range connectionHeaders {
		delete(header, name)
	}
	return nil
}

// An error states this rule without quoting the value, which may be a credential.
const headerRule = "must be ASCII without a line break, as it is a header"

func isHeaderValue(text string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool {
		return c != '\t' && (c < ' ' || c > '~')
	})
}

func isCookieValue(text string) bool {
	return isHeaderValue(text) && !strings.ContainsAny(text, "\t \",;\\")
}

func isHeaderName(name string) bool {
	return name != "" && isHeaderValue(name) &&
		!strings.ContainsAny(name, "\t \"(),/:;<=>?@[\\]{}")
}

func trimBlanks(text string) string {
	return strings.Trim(text, " \t")
}

// headerFieldRule returns the rule that a field's text breaks as a header, or as an item of a list
// in one. It returns "" if the server would read the same text.
func headerFieldRule(text string, isItem bool) string {
	isUnclosed := strings.Count(text, `"`)%2 != 0
	switch {
	case !isHeaderValue(text):
		return headerRule
	case trimBlanks(text) != text:
		return "must not start or end with a space or a tab, as it is a header"
	case isItem && (isUnclosed || !slices.Equal(splitList(text), []string{text})):
		return "must not have an empty item, an unclosed quote or a comma outside quotes, " +
			"as it is a list in a header"
	}
	return ""
}

// splitList returns the items of a list in a header, without the empty ones.
func splitList(text string) (items []string) {
	start, isQuoted := 0, false
	for i := 0; i <= len(text); i++ {
		if i == len(text) || text[i] == ',' && !isQuoted {
			if item := trimBlanks(text[start:i]); item != "" {
				items = append(items, item)
			}
			start = i + 1
		} else if text[i] == '"' {
			isQuoted = !isQuoted
		}
	}
	return items
}

// headerText returns all lines of a response's header, decoded as UTF-8 or else as Latin-1.
func headerText(header http.Header, name string) string {
	text := strings.Join(header.Values(name), ", ")
	if utf8.ValidString(text) {
		return text
	}
	return fromLatin1(text)
}

func fromLatin1(text string) string {
	letters := make([]rune, len(text))
	for i := range letters {
		letters[i] = rune(text[i])
	}
	return string(letters)
}
