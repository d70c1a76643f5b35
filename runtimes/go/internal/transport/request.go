// This file builds a request's URL, headers and body from a route's argument.

package transport

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"example.com/client/internal/wire"
)

// request is what every attempt of a call sends, except for the credentials.
type request struct {
	hop
	header    http.Header
	mediaType string // the body's own, whatever the headers say

	timeout     time.Duration // the route's own
	lastEventID string        // where a stream resumes

	path    string
	query   []string
	cookies []string
	form    []string // for a URL-encoded form
	parts   []part   // for a multipart form

	proofs  []proof // the credentials of the latest attempt
	secrets secrets // those of all attempts
}

// prepare checks and encodes the argument, and builds the request from it.
func prepare(route *Route, baseURL string, arg any, upload io.Reader) (*request, *wire.Violation) {
	r := &request{hop: hop{method: route.Method}, header: http.Header{}, path: route.Path}
	r.header.Set("Accept", cmp.Or(route.Accept, "application/json"))
	r.header.Set("Accept-Encoding", "gzip")
	if route.downloads() || route.Response.Body.hasItems() {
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
	r.timeout = route.Timeout.of(object)
	if name := route.IdempotencyKey; name != "" && r.header.Values(name) == nil {
		key, err := randomUUID()
		if err != nil {
			return nil, wire.NewViolation(name, "could not be made: "+err.Error())
		}
		r.header.Set(name, key)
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
	if file, ok := tree.(*wire.File); ok {
		if rule := fileRule(file); rule != "" {
			return nil, wire.NewViolation(m.Key, rule)
		}
		if file.Name != "" && r.header["Content-Disposition"] == nil {
			r.header.Set("Content-Disposition", disposition(file.Name))
		}
	}
	// Only JSON has a null.
	if hasBody && (tree != nil || !m.Body.isRaw()) {
		r.mediaType, r.content = r.body(m, tree, upload)
		if r.header["Content-Type"] == nil {
			r.header.Set("Content-Type", r.mediaType)
		}
	}
	return r, r.setURL(cmp.Or(baseURL, route.BaseURL))
}

// of returns the timeout of a call with this argument, or zero.
func (t Timeout) of(argument wire.Object) time.Duration {
	if t.Seconds == "" {
		return 0
	}
	more := string(t.Unset)
	if given := argument[t.Key]; t.Key != "" && given != nil {
		more = fmt.Sprint(given)
	}
	fixed, _ := strconv.ParseFloat(string(t.Seconds), 64)
	added, _ := strconv.ParseFloat(more, 64) // It is zero if there is none.
	return seconds(fixed + max(added, 0))
}

func randomUUID() (string, error) {
	var id [16]byte
	_, err := rand.Read(id[:])
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:]), err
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
	if v.Kind() == reflect.Pointer && v.IsNil() && !m.isNullable() &&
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
		return bytesMediaType, uploadContent(upload)
	case BodyBytes:
		data, _ := tree.([]byte)
		return cmp.Or(m.MediaType, bytesMediaType), bytesContent(data)
	case BodyText:
		text, _ := tree.(string)
		return cmp.Or(m.MediaType, "text/plain"), bytesContent([]byte(text))
	case BodyFile:
		file := tree.(*wire.File)
		mediaType := cmp.Or(file.MediaType, m.MediaType, bytesMediaType)
		return mediaType, readerContent(file.Content, file.Size)
	case BodyForm:
		return "application/x-www-form-urlencoded", bytesContent([]byte(strings.Join(r.form, "&")))
	case BodyMultipart:
		return multipartContent(r.parts)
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
