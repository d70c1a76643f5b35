package transport

import (
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// receive reads the response into what result points to, or returns the error that it is.
func (a *attempt) receive(route *Route, result any) (err error) {
	response, m := &a.response, &route.Response
	if response.StatusCode/100 != 2 && response.StatusCode != route.Status {
		if response.Body, err = io.ReadAll(io.LimitReader(a, mostErrorBytes)); err != nil {
			return err
		}
		return route.Failure.read(response)
	}
	if m.Body != BodyStream {
		if response.Body, err = io.ReadAll(a); err != nil {
			return err
		}
	}
	if m.Codec.Type == nil {
		return nil
	}
	tree, fault := m.gather(response)
	if fault == nil {
		fault = wire.Read(tree, reflect.ValueOf(result).Elem(), m.Codec.Rules)
	}
	if fault != nil {
		return &stone.DecodeError{Response: *response, Path: fault.Path, Reason: fault.Reason()}
	}
	return nil
}

// gather puts the parts of a result together, as if it had all come as JSON.
func (m *Message) gather(response *stone.Response) (tree any, fault *wire.Fault) {
	if m.Header != "" {
		text := response.Header.Get(m.Header)
		if text == "" {
			return nil, wire.NewFault("", "must come in the header "+m.Header)
		}
		return wire.Parse([]byte(text))
	}
	isWhole := m.Key == "" && len(m.Parameters) == 0
	isJSON := m.Body == BodyJSON || m.Body == BodyField
	hasBody := m.Body == BodyBytes || isJSON && (isWhole || len(response.Body) > 0)
	if m.Body == BodyBytes {
		tree = response.Body
	} else if hasBody {
		tree, fault = wire.Parse(response.Body)
	}
	if fault != nil || isWhole && hasBody {
		return tree, fault
	}
	object := wire.Object{}
	if hasBody && m.Key != "" {
		object[m.Key] = tree
	} else if hasBody {
		var ok bool
		if object, ok = tree.(wire.Object); !ok {
			return nil, wire.NewFault("", "must be an object")
		}
	}
	for _, p := range m.Parameters {
		delete(object, p.Key)
		if values := response.Header.Values(p.Name); values != nil {
			object[p.Key] = p.read(strings.Join(values, ", "))
		}
	}
	return object, nil
}

func (p Parameter) read(text string) any {
	item := func(text string) any {
		if p.IsLiteral {
			if tree, fault := wire.Parse([]byte(text)); fault == nil {
				return tree
			}
		}
		return text
	}
	if p.Join == "" {
		return item(text)
	}
	items := []any{}
	if text != "" {
		for _, part := range strings.Split(text, p.Join) {
			items = append(items, item(strings.TrimSpace(part)))
		}
	}
	return items
}

func member(tree any, key string) any {
	object, _ := tree.(wire.Object)
	return object[key]
}

func (f *Failure) read(response *stone.Response) error {
	if tree, fault := wire.Parse(response.Body); fault == nil && slices.Contains(f.Statuses, response.StatusCode) {
		var forUser string
		if f.Wrapped {
			var isText bool
			if forUser, isText = member(tree, "user_message").(string); !isText {
				forUser, _ = member(member(tree, "user_message"), "text").(string)
			}
			tree = member(tree, "error")
		}
		pointer, summary, failure := f.Exception(*response, forUser)
		if value := reflect.ValueOf(pointer).Elem(); wire.Read(tree, value, f.Codec.Rules) == nil {
			*summary = wire.ShowValue(value, f.Codec.Rules)
			return failure
		}
	}
	wait, _ := retryAfter(response)
	return &stone.HTTPError{Response: *response, RetryAfter: wait}
}

// retryAfter returns how long the server wants us to wait, and whether it said.
func retryAfter(response *stone.Response) (time.Duration, bool) {
	said := response.Header.Get("Retry-After")
	if said == "" {
		tree, _ := wire.Parse(response.Body)
		said = fmt.Sprint(member(member(tree, "error"), "retry_after"))
	}
	if seconds, err := strconv.ParseFloat(said, 64); err == nil && seconds >= 0 {
		return time.Duration(min(seconds, 1e9) * float64(time.Second)), true
	}
	if date, err := http.ParseTime(said); err == nil {
		return max(time.Until(date), 0), true
	}
	return 0, false
}
