// This file has the handlers that answer with the spec's examples, as stonec mock does.

package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"example.com/client/internal/transport"
	"example.com/client/internal/wire"
)

const sampleDownload = "Sample content from stonec mock.\n"

// Samples has the answers that stonec made. They are parsed when the first is asked for.
type Samples struct {
	JSON string

	once      sync.Once
	audiences struct{ All, Public *sampleSet }
	err       error
}

type sampleSet struct {
	Routes map[string]*routeSamples
	Tables []map[string]*sample // for each type, its values by label or tag
}

type sample struct {
	JSON string
	Tag  *string
}

type routeSamples struct {
	JSON     string
	LastPage *struct {
		Key, JSON string
		Above     *float64
	} `json:"last_page"`
	Examples   int
	Errors     *int
	ListsItems bool `json:"lists_items"`
}

// Answer is the sample handler of a route. It takes pointers to the argument and to the result, or
// nil for each that the route lacks.
func (s *Samples) Answer(ctx context.Context, id string, arg any, content io.Reader, result any) error {
	c := CallOf(ctx)
	if c == nil || c.route == nil || c.route.ID != id {
		return fmt.Errorf("the sample handler of %s needs the context of a call to that route", id)
	} else if s.once.Do(func() { s.err = json.Unmarshal([]byte(s.JSON), &s.audiences) }); s.err != nil {
		return s.err
	}
	set := s.audiences.All
	isKnown := func(it string) bool { return slices.Contains(c.server.contract.Permissions, it) }
	if s.audiences.Public != nil && !slices.ContainsFunc(c.permissions(), isKnown) {
		set = s.audiences.Public
	}
	argument, err := ArgumentTree(c, arg)
	if err != nil {
		return err
	} else if file, isFile := argument.(*wire.File); isFile {
		content = file.Content
	}
	object, _ := argument.(wire.Object)
	if key := c.route.Request.Key; key != nil {
		if file, isFile := object[*key].(*wire.File); isFile {
			content = file.Content
		}
	}
	if content != nil {
		if _, err = io.Copy(io.Discard, content); err != nil {
			return err
		}
	}
	tree, err := set.choose(c, set.Routes[id], object)
	if err != nil {
		return err
	}
	passed, err := strconv.ParseUint(c.Request.Header.Get("Last-Event-ID"), 10, 64)
	if err != nil {
		passed = 0
	}
	next := func(items []any) (any, error) {
		if passed >= uint64(len(items)) {
			return nil, io.EOF
		}
		passed++
		c.SetEventID(strconv.FormatUint(passed, 10))
		return items[passed-1], nil
	}
	return SetResult(c, result, tree, next, strings.NewReader(sampleDownload))
}

// choose returns the result that the request's headers ask for, or else its error.
func (set *sampleSet) choose(c *Call, own *routeSamples, argument wire.Object) (any, error) {
	example, wanted := c.lines("Mock-Example"), c.lines("Mock-Error")
	if wanted != nil {
		if example != nil || own.Errors == nil {
			return nil, refuse("", "`Mock-Error` needs a route with an error, and no example")
		}
		found, err := set.pick(*own.Errors, strings.Join(wanted, ", "))
		if err != nil {
			return nil, err
		}
		return nil, ErrorOf(c, trusted(found.JSON), found.Tag)
	} else if example == nil {
		return own.usual(argument)
	}
	labels := []string{strings.Join(example, ", ")}
	if own.ListsItems {
		labels = strings.Split(labels[0], ",")
	}
	var items []any
	for _, label := range labels {
		found, err := set.pick(own.Examples, strings.TrimSpace(label))
		if err != nil {
			return nil, err
		}
		items = append(items, trusted(found.JSON))
	}
	if own.ListsItems {
		return items, nil
	}
	return items[0], nil
}

func (set *sampleSet) pick(table int, label string) (*sample, error) {
	for _, name := range []string{label, escaped(label).decoded()} {
		if found := set.Tables[table][name]; found != nil {
			return found, nil
		}
	}
	return nil, refuse("", "there is no example or tag `"+clipped(label)+"`")
}

func (own *routeSamples) usual(argument wire.Object) (any, error) {
	if last := own.LastPage; last != nil && argument[last.Key] != nil {
		asked, _ := strconv.ParseFloat(fmt.Sprint(argument[last.Key]), 64)
		if last.Above == nil || asked > *last.Above {
			return trusted(last.JSON), nil
		}
	}
	if own.JSON == "" {
		return nil, &Failure{Status: 501, Detail: "no valid result was found; give its type an example"}
	}
	return trusted(own.JSON), nil
}

// ArgumentTree returns the JSON of the argument that arg points to, with every member.
func ArgumentTree(c *Call, arg any) (any, error) {
	if arg == nil {
		return nil, nil
	}
	return c.treeOf(reflect.ValueOf(arg).Elem(), &c.route.binding.Arg)
}

// ErrorOf returns the route's own error that has this JSON. Tag names the member of an untagged one.
func ErrorOf(c *Call, tree any, tag *string) error {
	codec, union := &c.route.binding.Error, c.route.Error.core()
	v := transport.Variable(codec)
	if tag != nil && union.Kind == "untagged" && union.byTag[*tag] != nil {
		tree = &wire.Chosen{Union: union.Name, Index: union.byTag[*tag].index, Tree: tree}
	}
	if violation := wire.DecodeResponse(tree, v, codec.Rules); violation != nil {
		return violation
	}
	return &routeError{v}
}

// SetResult sets what result points to from its JSON. If that has a stream, next is given its items
// and returns each one to send, and then io.EOF. Download is the content, if the route has one.
func SetResult(c *Call, result, tree any, next func(items []any) (any, error), download io.Reader) error {
	if result == nil {
		return nil
	}
	v, l, types := reflect.ValueOf(result).Elem(), &c.route.Results[0], &c.route.binding.Types
	if l.Body == "stream" {
		v.Set(reflect.New(v.Type().Elem()))
		v.Elem().FieldByName("ReadCloser").Set(reflect.ValueOf(io.NopCloser(download)))
		v = v.Elem().FieldByName("Result")
	}
	source := func(list any) any {
		items, _ := list.([]any)
		return &wire.Source{Close: func() {}, Next: func(item reflect.Value) error {
			tree, err := next(items)
			if err != nil {
				return err
			}
			return decodeSample(tree, item, &types.Item)
		}}
	}
	if object, _ := tree.(wire.Object); l.Stream != nil && l.Key == nil {
		tree = source(tree)
	} else if l.Stream != nil && object[*l.Key] != nil {
		object = maps.Clone(object)
		object[*l.Key] = source(object[*l.Key])
		tree = object
	}
	return decodeSample(tree, v, &types.Result)
}

func decodeSample(tree any, v reflect.Value, codec *transport.Codec) error {
	if violation := wire.DecodeResponse(tree, v, codec.Rules); violation != nil {
		return errors.Join(errors.New("the sample does not fit its type"), violation)
	}
	return nil
}
