// This file writes fields as text, in a request's path, query, headers, cookies and form.

package transport

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/client/internal/wire"
)

// urlPunctuation is what a URL may contain besides the unreserved characters.
const urlPunctuation = "%:/?#[]@!$&'()*+,;="

var dotSegment = regexp.MustCompile(`(?i)/(\.|%2e){1,2}(/|$)`)

// addParameters puts the fields of the argument that are parameters into the request.
func (r *request) addParameters(route *Route, argument wire.Object) *wire.Violation {
	var dotted string // the key of a path value that has only dots
	for _, p := range route.Request.Parameters {
		// Only a cleared parameter has a null, even if its field writes one in JSON.
		value, isSet := argument[p.Key]
		if value == nil && !(isSet && p.IsClearable) {
			continue
		}
		if rule := r.add(p, value, route.Request.Body == BodyMultipart); rule != "" {
			return wire.NewViolation(p.Key, rule)
		}
		if p.Place == PlacePath && strings.Trim(fmt.Sprint(value), "[.]") == "" {
			dotted = p.Key
		}
	}
	if dotSegment.MatchString(r.path) {
		const rule = `must not make a segment "." or "..", which would change the URL's path`
		return wire.NewViolation(dotted, rule)
	}
	return nil
}

// add puts a parameter into the request. It returns the rule that the value breaks, or "".
func (r *request) add(p Parameter, value any, isMultipart bool) string {
	switch {
	case p.Encoding == EncodingDeep:
		return r.addDeep(p, value, isMultipart)
	case p.Encoding == EncodingJSON:
		value, p.Join = string(wire.Print(value)), ""
		p.MediaType = cmp.Or(p.MediaType, "application/json")
	case value == nil:
		value, p.Join = "", ""
	}
	items, isList := value.([]any)
	if !isList {
		if items = []any{value}; p.IsChoice && value == "" {
			p.Join = "" // It is the choice's string, and no list.
		}
	}
	if p.Place == PlaceFile || p.HasFiles {
		return r.addFiles(p, items)
	}
	isPart := p.Place == PlaceForm && isMultipart
	texts, rule := p.texts(items, p.Place != PlaceHeader && !isPart)
	if rule != "" {
		return rule
	}
	if p.Place == PlaceHeader {
		r.header[http.CanonicalHeaderKey(p.Name)] = texts
		return ""
	}
	for _, text := range texts {
		switch {
		case isPart:
			r.parts = append(r.parts, part{p.Name, "", p.MediaType, bytesContent([]byte(text))})
		case p.Place == PlaceForm:
			r.form = append(r.form, escapeExcept(p.Name, "")+"="+text)
		case p.Place == PlaceQuery:
			r.query = append(r.query, escapeExcept(p.Name, "")+"="+text)
		case p.Place == PlaceCookie:
			r.cookies = append(r.cookies, p.Name+"="+text)
		case text == "":
			return "must not be empty, which would change the URL's path"
		default:
			r.path = strings.ReplaceAll(r.path, "{"+p.Name+"}", text)
		}
	}
	return ""
}

// addFiles adds a part for each item, which in a choice may be something other than a file.
func (r *request) addFiles(p Parameter, items []any) string {
	for _, item := range items {
		file, isFile := item.(*wire.File)
		if data, isBytes := item.([]byte); isBytes && p.Place == PlaceFile {
			file, isFile = &wire.File{Content: bytes.NewReader(data)}, true
		}
		if !isFile {
			if rule := r.add(Parameter{Name: p.Name, Place: PlaceForm}, item, true); rule != "" {
				return rule
			}
			continue
		}
		if rule := fileRule(file); rule != "" {
			return rule
		}
		mediaType := cmp.Or(file.MediaType, p.MediaType, bytesMediaType)
		content := readerContent(file.Content, file.Size)
		r.parts = append(r.parts, part{p.Name, cmp.Or(file.Name, p.Name), mediaType, content})
	}
	return ""
}

// addDeep adds a parameter for each single value in tree, with its keys and indexes in brackets.
func (r *request) addDeep(p Parameter, tree any, isMultipart bool) (rule string) {
	inner := func(key string, item any) string {
		name := p.Name + "[" + key + "]"
		return r.addDeep(Parameter{Name: name, Place: p.Place}, item, isMultipart)
	}
	count := func() int { return len(r.query) + len(r.form) + len(r.parts) }
	switch tree := tree.(type) {
	case []any:
		for i, item := range tree {
			before := count()
			if rule = inner(strconv.Itoa(i), item); rule != "" {
				return rule
			} else if count() == before {
				return "must not have an empty list or object as an item, which would be left out"
			}
		}
	case wire.Object:
		for _, key := range slices.Sorted(maps.Keys(tree)) {
			if key == "" || strings.ContainsAny(key, "[]") {
				return "must not have a key that is empty or has a bracket"
			} else if rule = inner(key, tree[key]); rule != "" {
				return rule
			}
		}
	default:
		return r.add(Parameter{Name: p.Name, Place: p.Place}, tree, isMultipart)
	}
	return ""
}

// texts returns a text for each time that the parameter is sent, or the rule that an item breaks.
func (p Parameter) texts(items []any, escapes bool) (texts []string, rule string) {
	for _, item := range items {
		text, ok := textOf(item)
		// A comma in an item is escaped, and so differs from the bare one between items.
		isDistinct := p.Join == "" || p.Join == "," && escapes
		switch {
		case !ok:
			rule = "must be a value that can be written as text"
		case p.Place == PlaceHeader:
			rule = headerFieldRule(text, p.Join != "")
		case p.Join != "" && text == "" && len(items) == 1:
			rule = "must not be a list of one empty item, which would be read as an empty list"
		case !isDistinct && strings.Contains(text, p.Join):
			rule = fmt.Sprintf("must not contain %q, which separates the items", p.Join)
		}
		if rule != "" {
			return nil, rule
		}
		if escapes {
			text = escapeExcept(text, "")
		}
		texts = append(texts, text)
	}
	switch {
	case p.Join == "":
		return texts, ""
	case escapes:
		return []string{strings.Join(texts, escapeExcept(p.Join, ","))}, ""
	}
	return []string{strings.Join(texts, p.Join)}, ""
}

// textOf returns the text that a parameter's value is sent as, or false if there is none.
func textOf(tree any) (string, bool) {
	switch tree := tree.(type) {
	case string:
		return tree, true
	case bool:
		return strconv.FormatBool(tree), true
	case []byte:
		return base64.StdEncoding.EncodeToString(tree), true
	case json.Number:
		if !strings.ContainsAny(string(tree), ".e") {
			return string(tree), true
		}
		n, err := tree.Float64()
		if n == 0 { // It may be negative.
			return "0", err == nil
		}
		return strconv.FormatFloat(n, 'f', -1, 64), err == nil
	case wire.Object:
		// This is a void tag, unless it is a catch-all that has a value.
		for _, tag := range tree {
			text, isText := tag.(string)
			return text, isText && len(tree) == 1
		}
	}
	return "", false
}

// escapeExcept percent-encodes every byte that is neither unreserved in a URL nor in kept.
func escapeExcept(text, kept string) string {
	const digits = "0123456789ABCDEF"
	out := make([]byte, 0, len(text))
	for _, c := range []byte(text) {
		isAlphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		if isAlphanumeric || strings.IndexByte("-._~", c) >= 0 || strings.IndexByte(kept, c) >= 0 {
			out = append(out, c)
		} else {
			out = append(out, '%', digits[c>>4], digits[c&15])
		}
	}
	return string(out)
}
