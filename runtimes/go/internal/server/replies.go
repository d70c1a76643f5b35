// This file checks a result or an error, and lays it out as a status, headers and a body.

package server

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"example.com/client/internal/transport"
	"example.com/client/internal/wire"
)

type reply struct {
	status int
	header http.Header
	body   []byte
	// In place of body, this passes each piece to write, until that fails.
	chunks func(write func([]byte) error) error
	// What a quiet stream sends, so that proxies keep it open.
	heartbeat []byte
}

// add adds a header, if it would arrive unchanged.
func (r *reply) add(name, value string) error {
	name = http.CanonicalHeaderKey(name)
	if !transport.IsHeader(name, value) || name == "Content-Length" || name == "Transfer-Encoding" {
		return fmt.Errorf("a response cannot have this value in the header %q", name)
	}
	r.header[name] = append(r.header[name], value)
	return nil
}

func (r *reply) addAll(header http.Header) error {
	for name, values := range header {
		if http.CanonicalHeaderKey(name) == "Content-Type" && len(values) > 0 {
			delete(r.header, "Content-Type")
		}
		for _, value := range values {
			if err := r.add(name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// addDefault adds a header, unless a field of the answer has given it.
func (r *reply) addDefault(name, value string) error {
	if r.header[name] != nil {
		return nil
	}
	return r.add(name, value)
}

// treeOf returns an answer's JSON, with every member, and with files and streams as they are.
func (c *Call) treeOf(v reflect.Value, codec *transport.Codec) (any, error) {
	if codec.Type == nil {
		return nil, nil
	}
	tree, violation := wire.EncodeAnswer(v, codec.Rules, &c.closers)
	if violation != nil {
		// Its path is left out, because only the contract knows which keys are secret.
		return nil, newFault("type", "has a value that "+violation.Rule())
	}
	return tree, nil
}

// checked returns what the caller may see of an answer's JSON.
func (c *Call) checked(s *schema, v reflect.Value, codec *transport.Codec) (any, error) {
	tree, err := c.treeOf(v, codec)
	if err != nil || s == nil {
		return nil, err
	}
	tree, f := c.checker(false).checked(s, tree)
	if f != nil {
		return nil, f
	}
	return tree, nil
}

func (c *Call) resultReply(result any) (*reply, error) {
	r, v := c.route, reflect.ValueOf(result)
	var download io.ReadCloser
	if r.Results[0].Body == "stream" {
		if v.IsNil() {
			return nil, errors.New("the download is nil")
		}
		if download, _ = v.Elem().FieldByName("ReadCloser").Interface().(io.ReadCloser); download != nil {
			c.closers = append(c.closers, func() { _ = download.Close() }) // It was only read.
		}
		v = v.Elem().FieldByName("Result")
	}
	if codec := &r.binding.Result; codec.Type != nil && reflect.TypeOf(result) != reflect.TypeOf(codec.Type).Elem() {
		// A union has lost its interface on the way here.
		typed := transport.Variable(codec)
		if v.IsValid() {
			typed.Set(v)
		}
		v = typed
	}
	if planned := c.plannedReply(v); planned != nil {
		return planned, nil
	}
	tree, err := c.checked(r.Result, v, &r.binding.Result)
	if err != nil {
		return nil, err
	}
	l, err := layoutFor(r.Results, r.Result, tree, nil)
	if err != nil {
		return nil, err
	}
	return c.laidOut(l, c.status, tree, download)
}

// errorReply takes preferredStatus, unless it is zero or the spec does not allow it for this error.
func (c *Call) errorReply(own *routeError, preferredStatus int) (*reply, error) {
	r := c.route
	if r.Error == nil || reflect.TypeOf(r.binding.Error.Type).Elem() != own.value.Type() {
		return nil, fmt.Errorf("the route does not have an error of the type %s", own.value.Type())
	}
	tree, err := c.checked(r.Error, own.value, &r.binding.Error)
	if err != nil {
		return nil, err
	}
	var untagged *member
	if index, isUntagged := wire.UntaggedMember(own.value); isUntagged {
		if untagged = r.Error.core().Members[index]; c.checker(false).isOmitted(&untagged.audience) {
			return nil, omittedMember(r.Error.core())
		}
	}
	l, err := layoutFor(r.Errors, r.Error, tree, untagged)
	if err != nil {
		return nil, err
	}
	status := c.status
	// The status of an omitted tag would say which one it is.
	if tag, _ := tagOf(r.Error, tree); tag == otherTag || preferredStatus != 0 {
		status = 0
	}
	if l.hasStatus(preferredStatus) {
		status = preferredStatus
	} else if !l.hasStatus(status) && r.Results[0].hasStatus(status) {
		status = 0 // It was chosen for the result, before the handler came to fail.
	}
	if l.Envelope != nil {
		tree = wire.Object{l.Envelope.Summary: summaryOf(r.Error, tree), l.Envelope.Error: tree}
	}
	return c.laidOut(l, status, tree, nil)
}

// layoutFor goes by the tag of a value, or else by its member of an untagged union.
func layoutFor(layouts []layout, s *schema, tree any, untagged *member) (*layout, error) {
	tag, hasTag := tagOf(s, tree)
	if untagged != nil {
		tag, hasTag = untagged.Tag, true
	}
	for i := range layouts {
		if l := &layouts[i]; l.Tags == nil || hasTag && slices.Contains(l.Tags, tag) {
			return l, nil
		}
	}
	return nil, newFault("unknown_tag", "has a tag that no status stands for")
}

// summaryOf returns an error's tag and those of the unions nested in it, each followed by a slash.
func summaryOf(s *schema, tree any) (summary string) {
	for {
		tag, hasTag := tagOf(s, tree)
		if !hasTag {
			return summary
		}
		summary += tag + "/"
		m := s.core().byTag[tag]
		if m == nil {
			return summary
		}
		object, _ := tree.(wire.Object)
		s, tree = m.Schema, object[tag]
	}
}

// laidOut takes zero for the layout's usual status.
func (c *Call) laidOut(l *layout, status int, tree any, download io.Reader) (*reply, error) {
	if status != 0 && !l.hasStatus(status) {
		return nil, fmt.Errorf("the answer cannot have the status %d", status)
	}
	r := &reply{status: cmp.Or(status, l.Status), header: http.Header{}}
	if object, _ := tree.(wire.Object); l.ByStatus != nil {
		tag, _ := object[l.ByStatus.TagKey].(string)
		if tree = object[tag]; !l.ByStatus.IsNested {
			rest := maps.Clone(object)
			delete(rest, l.ByStatus.TagKey)
			tree = rest
		}
	}
	if l.Header != "" {
		r.header.Set(l.Header, transport.HeaderJSON(tree))
	}
	object, _ := tree.(wire.Object)
	for _, h := range l.Headers {
		if value := object[h.Key]; h.Name != "" && value != nil {
			text, rule := transport.HeaderField(value)
			if rule != "" && h.Text == "" {
				return nil, newFault("format", rule).at(h.Key)
			}
			r.header.Add(h.Name, cmp.Or(h.Text, text))
		}
		delete(object, h.Key)
	}
	if l.Key != nil {
		tree = object[*l.Key]
	}
	if isBodiless(r.status) || l.Body == "none" || tree == nil && l.Key != nil {
		return r, nil
	} else if l.Body == "stream" {
		tree = &wire.File{Content: download}
	}
	return r, c.addBody(r, l, tree)
}

func isBodiless(status int) bool {
	return status == http.StatusNoContent || status == http.StatusResetContent || status == http.StatusNotModified
}

func (c *Call) addBody(r *reply, l *layout, tree any) error {
	mediaType := l.MediaType
	if l.Body == "json" || l.Body == "null" {
		r.body = wire.Print(tree)
		return r.addDefault("Content-Type", cmp.Or(mediaType, jsonType))
	}
	switch value := tree.(type) {
	case nil:
		return nil
	case string:
		r.body = []byte(value)
	case []byte:
		r.body = value
	case wire.Items:
		r.chunks = func(write func([]byte) error) error { return c.writeItems(l, value, write) }
		if r.header.Add("Cache-Control", "no-cache"); l.Body == "events" {
			r.heartbeat = []byte(":\n\n")
		}
	case *wire.File:
		if value.MediaType != "" && l.FileType != "" && !isOfType(value.MediaType, l.FileType) {
			return newFault("media_type", "must be a file of the type `"+l.FileType+"`")
		} else if value.Name != "" {
			if err := r.addDefault("Content-Disposition", transport.Disposition(value.Name)); err != nil {
				return err
			}
		}
		content, length := transport.Open(value.Content, value.Size)
		if length >= 0 && r.header["Content-Length"] == nil {
			r.header.Set("Content-Length", strconv.FormatInt(length, 10))
		}
		mediaType = cmp.Or(value.MediaType, mediaType)
		r.chunks = func(write func([]byte) error) error { return writeFile(content, write) }
	default:
		return newFault("type", "cannot be sent as "+l.Body)
	}
	return r.addDefault("Content-Type", cmp.Or(mediaType, "application/octet-stream"))
}
