// This file finds the URL of the next page, and checks that it may be called.

package transport

import (
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"
)

func init() {
	followLink = (*pager).advanceByLink
}

func (p *pager) advanceByLink(page reflect.Value, a *attempt) (bool, error) {
	var text string
	if p.Cursor == "" {
		var ok bool
		if text, ok = nextLink(headerText(a.response.Header, "Link")); !ok {
			return false, pageError(a, "has a Link header that cannot be read")
		}
	} else if field := fieldAt(page, p.CursorIn, p.Cursor); field.IsValid() {
		text = field.String()
	}
	if text == "" {
		return false, nil
	}
	// No error quotes the URL, which may have a credential.
	target, err := a.last.url.Parse(escapeLink(text))
	switch {
	case err != nil:
		return false, pageError(a, "has a URL for the next page that is not valid")
	case originOf(target) != originOf(p.home):
		return false, pageError(a, "has a URL for the next page on another origin")
	case target.User != nil:
		return false, pageError(a, "has a URL for the next page with a user or a password")
	}
	if p.link == nil {
		p.seen[p.home.RequestURI()] = true
	}
	p.link = p.withoutKeyNames(target)
	err = p.remember(p.link.RequestURI(), "URL", a)
	return err == nil, err
}

// withoutKeyNames removes the query parameters that the call's own credentials replace.
func (p *pager) withoutKeyNames(target *url.URL) *url.URL {
	sources, _ := sourcesFor(p.config, p.route) // The first page had them.
	isKey := func(pair string) bool {
		name, _, _ := strings.Cut(pair, "=")
		name, _ = url.QueryUnescape(name)
		return slices.ContainsFunc(sources, func(s source) bool {
			return s.scheme.Place == PlaceQuery && s.scheme.Parameter == name
		})
	}
	pairs := slices.DeleteFunc(strings.Split(target.RawQuery, "&"), isKey)
	target.RawQuery = strings.Join(pairs, "&")
	return target
}

// escapeLink drops a URL's fragment, and percent-encodes what it cannot have.
func escapeLink(text string) string {
	text, _, _ = strings.Cut(text, "#")
	parts := strings.Split(escapeExcept(text, urlPunctuation), "%")
	for i := 1; i < len(parts); i++ {
		if _, err := url.PathUnescape(fmt.Sprintf("%%%.2s", parts[i])); err != nil {
			parts[i] = "25" + parts[i] // This percent sign starts no escape.
		}
	}
	return strings.Join(parts, "%")
}

// nextLink returns the target of the first link to the next page, or "". It returns false if the
// header is not as RFC 8288 says.
func nextLink(header string) (string, bool) {
	for {
		if header = strings.TrimLeft(header, " \t,"); header == "" {
			return "", true
		}
		target, rest, isClosed := strings.Cut(header[1:], ">")
		if header[0] != '<' || !isClosed {
			return "", false
		}
		parameters, rest, ok := linkParameters(rest)
		if !ok {
			return "", false
		}
		_, hasAnchor := parameters["anchor"]
		if !hasAnchor && slices.Contains(strings.Fields(strings.ToLower(parameters["rel"])), "next") {
			return target, true
		}
		header = rest
	}
}

// linkParameters reads the parameters after a link's target. It returns the first value of each, by
// its name in lower case, and the text after them.
func linkParameters(text string) (parameters map[string]string, rest string, ok bool) {
	parameters = map[string]string{}
	for {
		if text = strings.TrimLeft(text, " \t"); !strings.HasPrefix(text, ";") {
			return parameters, text, text == "" || text[0] == ','
		}
		var name, value string
		if name, text = cutBefore(text[1:], "=;,"); strings.HasPrefix(text, "=") {
			if value, text, ok = linkValue(strings.TrimLeft(text[1:], " \t")); !ok {
				return nil, "", false
			}
		}
		name = strings.ToLower(trimBlanks(name))
		if _, isRepeated := parameters[name]; !isRepeated {
			parameters[name] = value
		}
	}
}

// linkValue reads a token or a quoted string. It returns false if the quote is not closed.
func linkValue(text string) (value, rest string, ok bool) {
	if !strings.HasPrefix(text, `"`) {
		value, rest = cutBefore(text, ";,")
		return value, rest, true
	}
	var unquoted []byte
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			return string(unquoted), text[i+1:], true
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		unquoted = append(unquoted, text[i])
	}
	return "", "", false
}

// cutBefore splits text before the first of the separators, or else at its end.
func cutBefore(text, separators string) (string, string) {
	if i := strings.IndexAny(text, separators); i >= 0 {
		return text[:i], text[i:]
	}
	return text, ""
}
