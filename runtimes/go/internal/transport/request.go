// This file builds a request's URL, headers and body from a route's argument.

package transport

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"unicode/utf16"

	"example.com/client/internal/wire"
)

// request is what every attempt of a call sends, except for the credentials.
type request struct {
	url     string
	header  http.Header
	content content

	path  string
	query []string
	form  []formItem
}

type formItem struct {
	name   string
	value  any
	isFile bool
}

// prepare checks and encodes the argument, and builds the request from it.
func prepare(route *Route, baseURL string, arg any, upload content) (*request, *wire.Violation) {
	r := &request{header: http.Header{}, path: route.Path}
	m := &route.Request
	tree, violation := m.Codec.encode(arg)
	if violation != nil {
		return nil, violation
	}
	object, _ := tree.(wire.Object)
	for _, p := range m.Parameters {
		if value, isSet := object[p.Key]; isSet {
			if reason := r.add(p, value); reason != "" {
				return nil, wire.NewViolation(p.Key, reason)
			}
		}
	}
	// Keys are removed only now, because two parameters may share one.
	for _, p := range m.Parameters {
		delete(object, p.Key)
	}
	if m.Header != "" {
		r.header.Set(m.Header, asciiJSON(tree))
	}
	hasBody := true
	if m.Key != "" {
		tree, hasBody = object[m.Key]
	}
	if hasBody {
		r.setBody(m.Body, tree, upload)
	}

	baseURL = cmp.Or(baseURL, route.BaseURL)
	if !isBaseURL(baseURL) {
		const rule = "must be an http or https URL without a query or credentials"
		return nil, wire.NewViolation("BaseURL", rule)
	}
	r.url = strings.TrimRight(baseURL, "/") + r.path
	if len(r.query) > 0 {
		r.url += "?" + strings.Join(r.query, "&")
	}
	return r, nil
}

func isBaseURL(text string) bool {
	base, err := url.Parse(text)
	return err == nil && (base.Scheme == "http" || base.Scheme == "https") &&
		base.Host != "" && base.User == nil && !strings.ContainsAny(text, "?#")
}

// argument returns arg as the codec's type. For a struct without required fields, a nil pointer
// means a value with nothing set.
func (c *Codec) argument(arg any) reflect.Value {
	v := c.zero()
	if arg != nil {
		v.Set(reflect.ValueOf(arg))
	}
	isNullable := c.Rules != nil && c.Rules.Nullable
	if v.Kind() == reflect.Pointer && v.IsNil() && !isNullable && wire.MayBeEmpty(v.Type().Elem()) {
		v.Set(reflect.New(v.Type().Elem()))
	}
	return v
}

func (c *Codec) encode(arg any) (any, *wire.Violation) {
	if c.Type == nil {
		return nil, nil
	}
	return wire.Encode(c.argument(arg), c.Rules, wire.Send)
}

// add puts a parameter into the request. It returns the rule that the value breaks, or "".
func (r *request) add(p Parameter, value any) string {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	if p.Place == PlaceForm || p.Place == PlaceFile {
		for _, item := range items {
			r.form = append(r.form, formItem{p.Name, item, p.Place == PlaceFile})
		}
		return ""
	}
	var texts []string
	for _, item := range items {
		text := textOf(item)
		if p.Join != "" && strings.Contains(text, p.Join) {
			return fmt.Sprintf("must not contain %q, which separates the items", p.Join)
		}
		texts = append(texts, text)
	}
	if p.Join != "" {
		texts = []string{strings.Join(texts, p.Join)}
	}
	for _, text := range texts {
		switch {
		case p.Place == PlaceQuery:
			r.query = append(r.query, escape(p.Name)+"="+escape(text))
		case p.Place == PlaceHeader && !isHeaderValue(text):
			return headerRule
		case p.Place == PlaceHeader:
			r.header.Add(p.Name, text)
		case text == "" || text == "." || text == "..":
			return `must not be "", "." or "..", which would change the path of the URL`
		default:
			r.path = strings.Replace(r.path, "{"+p.Name+"}", escape(text), 1)
		}
	}
	return ""
}

func (r *request) setBody(kind Body, tree any, upload content) {
	mediaType := "application/octet-stream"
	switch kind {
	case BodyNone:
		return
	case BodyStream:
		r.content = upload
	case BodyBytes:
		data, _ := tree.([]byte)
		r.content = contentOf(bytes.NewReader(data))
	case BodyJSON, BodyField:
		mediaType, r.content = "application/json", contentOf(bytes.NewReader(wire.Print(tree)))
	case BodyForm:
		values := url.Values{}
		for _, item := range r.form {
			values.Add(item.name, textOf(item.value))
		}
		mediaType = "application/x-www-form-urlencoded"
		r.content = contentOf(strings.NewReader(values.Encode()))
	case BodyMultipart:
		// Writing to memory cannot fail.
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		for _, item := range r.form {
			name := strings.NewReplacer("\r", "%0D", "\n", "%0A").Replace(item.name)
			if item.isFile {
				data, _ := item.value.([]byte)
				file, _ := form.CreateFormFile(name, name)
				_, _ = file.Write(data)
			} else {
				_ = form.WriteField(name, textOf(item.value))
			}
		}
		_ = form.Close()
		mediaType, r.content = form.FormDataContentType(), contentOf(&body)
	}
	r.header.Set("Content-Type", mediaType)
}

// textOf returns the text that a parameter's value is sent as.
func textOf(tree any) string {
	switch tree := tree.(type) {
	case []byte:
		return base64.StdEncoding.EncodeToString(tree)
	case wire.Object:
		// The only objects here are void tags.
		for _, tag := range tree {
			return textOf(tag)
		}
	}
	return fmt.Sprint(tree)
}

func escape(text string) string {
	return strings.ReplaceAll(url.QueryEscape(text), "+", "%20")
}

// asciiJSON returns JSON that is valid in a header, with escapes for all that is not ASCII.
func asciiJSON(tree any) string {
	var out strings.Builder
	for _, unit := range utf16.Encode([]rune(string(wire.Print(tree)))) {
		if unit < 0x7f {
			out.WriteByte(byte(unit))
		} else {
			fmt.Fprintf(&out, `\u%04x`, unit)
		}
	}
	return out.String()
}

// An error states this rule without quoting the value, which may be a credential.
const headerRule = "must be ASCII without a line break, as it is a header"

func isHeaderValue(text string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool {
		return c != '\t' && (c < ' ' || c > '~')
	})
}

func isHeaderName(name string) bool {
	return name != "" && isHeaderValue(name) &&
		!strings.ContainsAny(name, "\t \"(),/:;<=>?@[\\]{}")
}
