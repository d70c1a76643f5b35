// This file reads a request's body in each of its forms. What is read to choose a route is kept for
// the route.

package server

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"example.com/client/internal/transport"
	"example.com/client/internal/wire"
)

const (
	jsonType      = "application/json"
	formType      = "application/x-www-form-urlencoded"
	multipartType = "multipart/form-data"
)

var byteOrderMark = []byte("\ufeff")

type body struct {
	call     *Call
	whole    []byte // not nil once it has been read into memory
	spare    []byte // memory that it may be read into
	pairs    []pair
	hasParts bool // true once it has been read as a multipart form
}

func essence(mediaType string) string {
	mediaType, _, _ = strings.Cut(mediaType, ";")
	return strings.ToLower(strings.TrimSpace(mediaType))
}

// isOfType also takes a range for wanted, such as "image/*".
func isOfType(mediaType, wanted string) bool {
	if start, isRange := strings.CutSuffix(wanted, "*"); isRange {
		return strings.HasPrefix(essence(mediaType), strings.TrimPrefix(start, "*/"))
	}
	return mediaType == wanted || essence(mediaType) == wanted
}

func (b *body) contentType() string {
	if lines := b.call.Request.Header["Content-Type"]; len(lines) > 0 {
		return lines[0]
	}
	return ""
}

// demand refuses a body of another media type, and one that is compressed.
func (b *body) demand(mediaType string) error {
	isCoding := func(coding string) bool { return !strings.EqualFold(coding, "identity") }
	for _, line := range b.call.Request.Header["Content-Encoding"] {
		if slices.ContainsFunc(transport.HeaderItems(line), isCoding) {
			header := http.Header{"Accept-Encoding": {"identity"}}
			return &Failure{Status: 415, Detail: "the body must be uncompressed", Rule: "encoding", Header: header}
		}
	}
	return b.demandType(mediaType)
}

func (b *body) demandType(mediaType string) error {
	if mediaType != "" && !isOfType(b.contentType(), mediaType) {
		return refuse("media_type", "the header `Content-Type` must be `"+mediaType+"`")
	}
	return nil
}

// A body's announced length is trusted only this far, so that headers alone take little memory.
const trustedBytes = 256 << 10

func (b *body) content() ([]byte, error) {
	if b.hasParts {
		return nil, refuse("media_type", "this route takes no multipart form")
	} else if b.whole != nil {
		return b.whole, nil
	}
	c := &b.call.connection
	if err := c.expectAtMost(b.call.server.Limits.BodyBytes); err != nil {
		return nil, err
	}
	data := slices.Grow(b.spare[:0], int(min(max(c.request.ContentLength, 0), trustedBytes))+1)
	for {
		n, err := c.Read(data[len(data):cap(data)])
		if data = data[:len(data)+n]; err == io.EOF {
			b.whole = data
			return data, nil
		} else if err != nil {
			return nil, err
		} else if len(data) == cap(data) {
			data = slices.Grow(data, max(len(data), 1024))
		}
	}
}

// typed returns the content, which must be empty or have this media type.
func (b *body) typed(mediaType string) ([]byte, error) {
	data, err := b.content()
	if len(data) > 0 {
		err = b.demand(mediaType)
	}
	return data, err
}

func (b *body) text(mediaType string) (string, error) {
	data, err := b.typed(mediaType)
	if err != nil {
		return "", err
	}
	return utf8Text(string(data), "the body")
}

// json returns noValue for an empty body.
func (b *body) json(mediaType string) (any, error) {
	data, err := b.typed(mediaType)
	if err != nil || len(data) == 0 {
		return noValue{}, err
	}
	return parseJSON(bytes.TrimPrefix(data, byteOrderMark), "the body", b.call.server.Limits.Depth)
}

func tooManyParts(limit int) error {
	return &Failure{Status: 413, Detail: fmt.Sprintf("the form has more than %d parts", limit), Rule: "parts"}
}

func (b *body) form(mediaType string) ([]pair, error) {
	data, err := b.typed(mediaType)
	if err != nil {
		return nil, err
	} else if most := b.call.server.Limits.FormParts; bytes.Count(data, []byte("&")) >= most {
		return nil, tooManyParts(most)
	}
	return pairsOf(string(data))
}

func (b *body) parts(known []*parameter) (_ []pair, err error) {
	if b.hasParts {
		return b.pairs, nil
	}
	// A form of optional fields may have no parts at all.
	if b.contentType() == "" {
		if isEmpty, err := b.isEmpty(); isEmpty || err != nil {
			return nil, err
		}
	}
	if err = b.demand(multipartType); err == nil {
		b.pairs, err = readParts(b.call, known)
	}
	b.hasParts = err == nil
	return b.pairs, err
}

func (b *body) isEmpty() (bool, error) {
	if b.whole != nil || b.hasParts {
		data, err := b.content()
		return len(data) == 0, err
	}
	c := &b.call.connection
	c.limit = b.call.server.Limits.FileBytes
	return c.isEmpty()
}

// upload hides the call, which has credentials, from code that prints a value's fields.
type upload func([]byte) (int, error)

func (u upload) Read(buffer []byte) (int, error) {
	return u(buffer)
}

// file returns the body as a file, which the handler reads as it comes.
func (b *body) file() (*wire.File, error) {
	c := &b.call.connection
	if b.whole == nil {
		if err := c.expectAtMost(b.call.server.Limits.FileBytes); err != nil {
			return nil, err
		}
	}
	file := &wire.File{Name: transport.FileName(c.request.Header), MediaType: b.contentType()}
	file.Content, file.Size = upload(c.Read), max(c.request.ContentLength, 0)
	isEmpty, err := b.isEmpty()
	if isEmpty || b.whole != nil {
		file.Content = bytes.NewReader(b.whole)
	}
	return file, err
}
