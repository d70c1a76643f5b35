// This file builds a request's URL, headers and body from a route's argument.

package transport

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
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
	hop
	header    http.Header
	mediaType string // the body's own, whatever the headers say

	path  string
	query []string
	form  []string // for a URL-encoded form
	parts []part   // for a multipart form
}

type part struct {
	name   string
	data   []byte
	isFile bool
}

// prepare checks and encodes the argument, and builds the request from it.
func prepare(route *Route, baseURL string, arg any, upload io.Reader) (*request, *wire.Violation) {
	r := &request{hop: hop{method: route.Method}, header: http.Header{}, path: route.Path}
	r.header.Set("Accept", cmp.Or(route.Accept, "application/json"))
	r.header.Set("Accept-Encoding", "gzip")
	if route.Response.Body == BodyStream {
		r.header.Set("Accept-Encoding", "identity")
	}
	m := &route.Request
	tree, violation := m.encode(arg)
	if violation != nil {
		return nil, violation
	}
	object, _ := tree.(wire.Object)
	if violation = r.addParameters(route, object); violation != nil {
		return nil, violation
	}
	// Keys are removed only now, because two parameters may share one.
	for _, p := range m.Parameters {
		delete(object, p.Key)
	}
	if m.Header != "" {
		r.header.Set(m.Header, asciiJSON(tree))
	}
	hasBody := m.Body != BodyNone
	if m.Key != "" {
		tree, hasBody = object[m.Key]
	}
	if hasBody {
		r.mediaType, r.content = r.body(m, tree, upload)
		if r.header["Content-Type"] == nil {
			r.header.Set("Content-Type", r.mediaType)
		}
	}
	return r, r.setURL(cmp.Or(baseURL, route.BaseURL))
}

func (r *request) setURL(baseURL string) *wire.Violation {
	base, err := url.Parse(baseURL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" ||
		base.Host == "" || base.User != nil || strings.ContainsAny(baseURL, "?#") {
		const rule = "must be an http or https URL without a query or credentials"
		return wire.NewViolation("BaseURL", rule)
	}
	// If a path has one character that needs an escape, net/url forgets all its other escapes.
	target := strings.TrimRight(base.String(), "/") + escapeExcept(r.path, urlPunctuation)
	if len(r.query) > 0 {
		target += "?" + strings.Join(r.query, "&")
	}
	if r.url, err = url.Parse(target); err != nil {
		return wire.NewViolation("", "must give a valid URL")
	}
	return nil
}

// keysInPath returns the keys of the fields that the path names.
func (m *Message) keysInPath() (keys []string) {
	for _, p := range m.Parameters {
		if p.Place == PlacePath {
			keys = append(keys, p.Key)
		}
	}
	return keys
}

// argument returns arg as the message's type. For a struct without required fields, a nil pointer
// means a value with nothing set.
func (m *Message) argument(arg any) reflect.Value {
	v := m.Codec.zero()
	if arg != nil {
		v.Set(reflect.ValueOf(arg))
	}
	isNullable := m.Codec.Rules != nil && m.Codec.Rules.Nullable
	if v.Kind() == reflect.Pointer && v.IsNil() && !isNullable &&
		wire.MayBeEmpty(v.Type().Elem(), m.keysInPath()) {
		v.Set(reflect.New(v.Type().Elem()))
	}
	return v
}

func (m *Message) encode(arg any) (any, *wire.Violation) {
	if m.Codec.Type == nil {
		return nil, nil
	}
	return wire.EncodeRequest(m.argument(arg), m.Codec.Rules, m.keysInPath())
}

// body returns the media type and the content of the request's body.
func (r *request) body(m *Message, tree any, upload io.Reader) (string, *content) {
	switch m.Body {
	case BodyStream:
		return "application/octet-stream", uploadContent(upload)
	case BodyBytes:
		data, _ := tree.([]byte)
		return "application/octet-stream", bytesContent(data)
	case BodyForm:
		return "application/x-www-form-urlencoded", bytesContent([]byte(strings.Join(r.form, "&")))
	case BodyMultipart:
		// Writing to memory cannot fail.
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		for _, p := range r.parts {
			name := strings.NewReplacer("\r", "%0D", "\n", "%0A").Replace(p.name)
			var out io.Writer
			if p.isFile {
				out, _ = form.CreateFormFile(name, name)
			} else {
				out, _ = form.CreateFormField(name)
			}
			_, _ = out.Write(p.data)
		}
		_ = form.Close()
		return form.FormDataContentType(), bytesContent(body.Bytes())
	}
	return cmp.Or(m.MediaType, "application/json"), bytesContent(wire.Print(tree))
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
