// This file turns a response into a result or an error.

package transport

import (
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"time"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// receive decodes a successful response into what result points to. For any other response, it
// returns the error.
func (a *attempt) receive(route *Route, result any) error {
	response, m := &a.response, &route.Response
	isSuccess := response.StatusCode/100 == 2 || response.StatusCode == route.Status
	if isSuccess && m.Codec.Type == nil && m.Body != BodyStream {
		_, err := io.Copy(io.Discard, a)
		return err
	}
	plain, isSupported := decompressed(a.plain, codingsOf(response.Header))
	if isSupported {
		a.plain = plain
	}
	var err error
	if !isSuccess || !isSupported {
		response.Body, err = io.ReadAll(io.LimitReader(a, maxErrorBytes))
	} else if m.Body != BodyStream {
		response.Body, err = io.ReadAll(a)
	}
	isReadable := isSupported || len(response.Body) == 0
	switch {
	case err != nil:
		return err
	case !isSuccess:
		if isReadable && slices.Contains(route.Failure.Statuses, response.StatusCode) {
			if failure := route.Failure.decode(response); failure != nil {
				return failure
			}
		}
		wait, _ := retryAfter(response)
		return &stone.HTTPError{Response: *response, RetryAfter: wait}
	case !isReadable:
		coding := headerText(response.Header, "Content-Encoding")
		reason := fmt.Sprintf("has the Content-Encoding %.100q, which is not supported", coding)
		return &stone.DecodeError{Response: *response, Reason: reason}
	case m.Codec.Type == nil:
		return nil
	}
	return m.decode(response, result)
}

// decode sets what result points to from a successful response.
func (m *Message) decode(response *stone.Response, result any) error {
	tree, violation := m.assemble(response)
	if violation == nil {
		violation = wire.DecodeResponse(tree, reflect.ValueOf(result).Elem(), m.Codec.Rules)
	}
	if violation != nil {
		return &stone.DecodeError{
			Response: *response,
			Path:     violation.Path,
			Reason:   violation.Reason(),
		}
	}
	return nil
}

// assemble combines the body and the headers of a response into one JSON tree.
func (m *Message) assemble(response *stone.Response) (tree any, violation *wire.Violation) {
	if m.Header != "" {
		text := headerText(response.Header, m.Header)
		if text == "" {
			return nil, wire.NewViolation("", "must be sent in the header "+m.Header)
		}
		return wire.Parse([]byte(text))
	}
	if len(response.Body) == 0 && m.Codec.Rules != nil && m.Codec.Rules.Nullable {
		return nil, nil
	}
	isWhole := m.Key == "" && len(m.Parameters) == 0
	isJSON := m.Body == BodyJSON || m.Body == BodyField
	hasBody := m.Body == BodyBytes || isJSON && (isWhole || len(response.Body) > 0)
	if m.Body == BodyBytes {
		tree = response.Body
	} else if hasBody {
		tree, violation = wire.Parse(response.Body)
	}
	if violation != nil || isWhole && hasBody {
		return tree, violation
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
		if response.Header.Values(p.Name) != nil {
			object[p.Key] = p.decode(headerText(response.Header, p.Name))
		}
	}
	return object, nil
}

// decode converts a header's text to a JSON tree.
func (p Parameter) decode(text string) any {
	item := func(text string) any {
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
	return items
}

func member(tree any, key string) any {
	object, _ := tree.(wire.Object)
	return object[key]
}

// decode returns the route's own error, or nil if the response does not carry one.
func (f *Failure) decode(response *stone.Response) error {
	tree, violation := wire.Parse(response.Body)
	var userMessage string
	if f.Wrapped {
		var isText bool
		if userMessage, isText = member(tree, "user_message").(string); !isText {
			userMessage, _ = member(member(tree, "user_message"), "text").(string)
		}
		tree = member(tree, "error")
	}
	pointer, summary, failure := f.Exception(*response, userMessage)
	value := reflect.ValueOf(pointer).Elem()
	if f.Members != nil {
		var indexes []int
		for _, m := range f.Members {
			if m.Status == response.StatusCode {
				indexes = append(indexes, m.Index)
			}
		}
		if !wire.DecodeMember(tree, violation == nil, value, indexes) {
			return nil
		}
	} else if violation != nil || wire.DecodeResponse(tree, value, f.Codec.Rules) != nil {
		return nil
	}
	*summary = wire.ShowValue(value, f.Codec.Rules)
	return failure
}

// retryAfter returns how long the server asks the client to wait, and whether it asks at all.
func retryAfter(response *stone.Response) (time.Duration, bool) {
	text := response.Header.Get("Retry-After")
	if text == "" {
		tree, _ := wire.Parse(response.Body)
		text = fmt.Sprint(member(member(tree, "error"), "retry_after"))
	}
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && seconds >= 0 {
		return time.Duration(min(seconds, 1e9) * float64(time.Second)), true
	}
	if date, err := http.ParseTime(text); err == nil {
		return max(time.Until(date), 0), true
	}
	return 0, false
}
