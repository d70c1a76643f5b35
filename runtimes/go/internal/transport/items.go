// This file decodes an event or a JSON line as an item of its stream.

package transport

import (
	"bytes"
	"reflect"
	"unicode/utf8"

	"example.com/client/internal/wire"
)

type itemDecoder struct {
	*ItemStream
	byName map[string]EventData // an unknown name has the zero value, EventDataVoid
}

func newItemDecoder(items *ItemStream) itemDecoder {
	d := itemDecoder{items, make(map[string]EventData, len(items.Events))}
	for _, named := range items.Events {
		d.byName[named.Name] = named.Data
	}
	return d
}

func (d itemDecoder) decode(e event, item reflect.Value) (violation *wire.Violation) {
	var tree any
	if d.TagKey != "" || d.Events != nil {
		tree, violation = d.tagged(e, item.Type())
	} else {
		tree, violation = parseData(e.data, d.IsText)
	}
	if violation != nil {
		return violation
	}
	return wire.DecodeResponse(tree, item, d.Item.Rules)
}

// tagged returns the tree of the union whose tag is the event's name.
func (d itemDecoder) tagged(e event, union reflect.Type) (any, *wire.Violation) {
	object := wire.Object{}
	if kind := d.byName[e.name]; kind != EventDataVoid {
		tree, violation := parseData(e.data, kind == EventDataText)
		switch fields, isObject := tree.(wire.Object); {
		case violation != nil:
			return nil, violation
		case kind != EventDataSpread:
			object[e.name] = tree
		case isObject:
			object = fields
		case tree != nil || !wire.IsNullableTag(union, e.name):
			return nil, wire.NewViolation("", "must be an object")
		}
	}
	object[d.TagKey] = e.name
	return object, nil
}

func parseData(data []byte, isText bool) (any, *wire.Violation) {
	switch {
	case isText && !utf8.Valid(data):
		return nil, wire.NewViolation("", "must be text in UTF-8")
	case isText:
		return string(data), nil
	case bytes.HasPrefix(data, byteOrderMark): // Only the whole stream may start with one.
		return nil, wire.NewViolation("", "must be JSON without a byte-order mark")
	}
	return wire.Parse(data)
}
