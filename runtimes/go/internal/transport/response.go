// This file turns a response into a result.

package transport

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"
	"unicode/utf8"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// receive decodes a successful response into what result points to. For any other response, it
// returns the error.
func (a *attempt) receive(route *Route, result any) error {
	response, m := &a.response, &route.Response
	isSuccess := route.isSuccess(response.StatusCode)
	c := caseFor(route.Results, response.StatusCode)
	if c != nil {
		m = &c.Message
	}
	var err error
	isReadable := true
	if isSuccess && m.Codec.Type == nil && m.Body != BodyStream {
		_, err = io.Copy(io.Discard, a)
	} else if isSupported := a.decompress(); !isSuccess || !isSupported {
		response.Body, err = io.ReadAll(io.LimitReader(a, maxErrorBytes))
		isReadable = isSupported || len(response.Body) == 0
		a.isCut = len(response.Body) == maxErrorBytes
	} else if m.Body == BodyStream || m.Body == BodyFile && !a.isEmpty {
		a.isStreamed = true
	} else {
		response.Body, err = io.ReadAll(a)
	}
	var tree any
	var violation *wire.Violation
	switch {
	case isSuccess && c == nil && route.Results != nil:
		// No body could make this a result, so one that broke off is not worth a retry.
		reason := fmt.Sprintf("has the status %d, which no tag has", response.StatusCode)
		violation = wire.NewViolation("", reason)
	case err != nil:
		return err
	case !isSuccess:
		if isReadable {
			if failure := a.routeError(&route.Failure); failure != nil {
				return failure
			}
		}
		return a.httpError()
	case !isReadable:
		violation = a.unsupportedCoding()
	case c != nil:
		tree, violation = a.assembleCase(c)
	case m.Codec.Type == nil:
		return nil
	default:
		tree, violation = a.assemble(m)
	}
	if violation == nil {
		value := reflect.ValueOf(result).Elem()
		violation = wire.DecodeResponse(tree, value, route.Response.Codec.Rules)
	}
	if violation != nil {
		return a.decodeError(violation)
	}
	return nil
}

func (a *attempt) decodeError(violation *wire.Violation) *stone.DecodeError {
	path, reason := a.secrets.hide(violation.Path), a.secrets.hide(violation.Reason())
	return &stone.DecodeError{Response: a.response, Path: path, Reason: reason}
}

func (a *attempt) unsupportedCoding() *wire.Violation {
	coding := headerText(a.response.Header, "Content-Encoding")
	reason := fmt.Sprintf("has the Content-Encoding %.100q, which is not supported", coding)
	return wire.NewViolation("", reason)
}

// decompress removes the response's content codings from what a reads, if they are supported.
func (a *attempt) decompress() bool {
	plain, isSupported := decompressed(a.plain, codingsOf(a.response.Header))
	if isSupported {
		a.plain = plain
	}
	return isSupported
}

// assembleCase returns the JSON tree of a union whose tag the response's status names.
func (a *attempt) assembleCase(c *Case) (any, *wire.Violation) {
	union := wire.Object{}
	if c.Message.Codec.Type != nil {
		tree, violation := a.assemble(&c.Message)
		object, isObject := tree.(wire.Object)
		switch {
		case violation != nil:
			return nil, violation
		case tree == nil && c.Message.isNullable():
		case c.Nested:
			union[c.Tag] = tree
		case isObject:
			union = object
		default:
			return nil, wire.NewViolation("", "must be an object")
		}
	}
	union[c.TagKey] = c.Tag
	return union, nil
}

// assemble combines the body and the headers of the response into one JSON tree.
func (a *attempt) assemble(m *Message) (tree any, violation *wire.Violation) {
	response := &a.response
	if m.Header != "" {
		text := headerText(response.Header, m.Header)
		if text == "" {
			return nil, wire.NewViolation("", "must be sent in the header "+m.Header)
		}
		return wire.Parse([]byte(text))
	}
	if len(response.Body) == 0 && m.isNullable() && !a.isStreamed {
		return nil, nil
	}
	hasBody := m.Body.isRaw() || m.readsJSON(response.Body)
	switch {
	case m.Body == BodyBytes:
		tree = response.Body
	case m.Body == BodyText:
		tree, violation = bodyText(response)
	case m.Body == BodyFile:
		tree = a.file()
	case hasBody:
		tree, violation = wire.Parse(response.Body)
	}
	if violation != nil {
		return nil, violation
	}
	return m.withHeaders(tree, hasBody, response.Header)
}

// isWhole reports whether a body is all of the message's value.
func (m *Message) isWhole() bool {
	return m.Key == "" && len(m.Parameters) == 0
}

// readsJSON reports whether body must be parsed. Beside header fields, it may be empty.
func (m *Message) readsJSON(body []byte) bool {
	return (m.Body == BodyJSON || m.Body == BodyField) && (m.isWhole() || len(body) > 0)
}

// withHeaders returns the tree of the message's value, given that of its body if it has one.
func (m *Message) withHeaders(tree any, hasBody bool, header http.Header) (any, *wire.Violation) {
	if m.isWhole() && hasBody {
		return tree, nil
	}
	object := wire.Object{}
	if hasBody && m.Key != "" {
		object[m.Key] = tree
	} else if hasBody {
		var ok bool
		if object, ok = tree.(wire.Object); !ok {
			return nil, wire.NewViolation("", "must be an object")
		}
	}
	for _, p := range m.Parameters {
		delete(object, p.Key)
		if header.Values(p.Name) != nil {
			object[p.Key] = p.decode(headerText(header, p.Name))
		}
	}
	return object, nil
}

func bodyText(response *stone.Response) (string, *wire.Violation) {
	switch text := string(response.Body); {
	case strings.EqualFold(parameterOf(response.Header, "Content-Type", "charset"), "iso-8859-1"):
		return fromLatin1(text), nil
	case utf8.ValidString(text):
		return text, nil
	}
	return "", wire.NewViolation("", "must be text in UTF-8")
}

// decode converts a header's text to a JSON tree.
func (p Parameter) decode(text string) any {
	item := func(text string) any {
		if p.IsChoice {
			return &wire.Readings{Text: text, Trees: append(literalIn(text), text)}
		}
		if p.IsLiteral {
			if tree, _ := wire.Parse([]byte(text)); tree != nil {
				return tree
			}
		}
		return text
	}
	if p.Join == "" {
		return item(text)
	}
	items := []any{}
	for _, part := range splitList(text) {
		items = append(items, item(part))
	}
	switch {
	case !p.IsChoice:
		return items
	case len(items) > 1:
		return &wire.Readings{Text: text, Trees: []any{items, text}}
	}
	return &wire.Readings{Text: text, Trees: append(literalIn(text), text, items)}
}

// literalIn returns the number or the boolean that text is, in a list, or else nothing.
func literalIn(text string) []any {
	switch tree, _ := wire.Parse([]byte(text)); tree.(type) {
	case bool, json.Number:
		return []any{tree}
	}
	return nil
}
