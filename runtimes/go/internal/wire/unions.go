package wire

import (
	"encoding/json"
	"maps"
	"reflect"
	"strconv"
	"strings"
)

// A tag's struct is empty or has the one field Value. A catch-all ends in the field Raw.

func newCase(pointer any) reflect.Value {
	return reflect.New(reflect.TypeOf(pointer).Elem())
}

func (d *Definition) tags() string {
	var tags []string
	for _, c := range d.Cases[:min(len(d.Cases), 12)] {
		tags = append(tags, strconv.Quote(c.Tag))
	}
	if len(tags) < len(d.Cases) {
		tags = append(tags, "…")
	}
	return strings.Join(tags, ", ")
}

func (r reader) readUnion(tree any, v reflect.Value, d *Definition) *Fault {
	if d.Style == Untagged {
		return r.readUntagged(tree, v, d)
	}
	tag, isBare := tree.(string)
	object, isObject := tree.(Object)
	switch {
	case d.Style == Enum && !isBare:
		return misfit("must be a string", tree)
	case !isObject && (!isBare || d.Style == Subtypes):
		return misfit("must be an object", tree)
	case isObject:
		var ok bool
		if tag, ok = object[d.TagKey].(string); !ok {
			return NewFault(d.TagKey, "must be there, and be a string")
		}
	}
	c := d.byTag[tag]
	if c == nil {
		return r.readOther(tree, tag, v, d)
	}
	held := newCase(c.Type)
	v.Set(held)
	switch held = held.Elem(); {
	case d.Style == Subtypes:
		return r.readStruct(tree, held, definitionOf(held.Type()), d)
	case held.NumField() == 0 || c.Rules.orNone().Nullable && len(object) <= 1:
		return nil
	case isBare:
		return unfit("must be an object that holds the tag's value", tree)
	}
	return r.readHeld(object, held.Field(0), c, d)
}

func (r reader) readHeld(object Object, v reflect.Value, c *Case, d *Definition) *Fault {
	if c.Flat {
		v.Set(reflect.New(v.Type().Elem()))
		fault := r.readStruct(object, v.Elem(), definitionOf(v.Type().Elem()), d)
		if fault != nil && c.Rules.orNone().Redact != nil {
			fault.got = ""
		}
		return fault
	}
	for key := range object {
		if key != c.Tag && key != d.TagKey {
			return NewFault(key, "cannot stand beside the tag "+strconv.Quote(c.Tag))
		}
	}
	item, found := object[c.Tag]
	if !found {
		return NewFault(c.Tag, "is missing")
	}
	if fault := r.read(item, v, c.Rules); fault != nil {
		return fault.at(c.Tag)
	}
	return nil
}

func (r reader) readOther(tree any, tag string, v reflect.Value, d *Definition) *Fault {
	if d.Other == nil {
		return unfit("must have one of the tags "+d.tags(), tag)
	}
	other := newCase(d.Other)
	v.Set(other)
	other = other.Elem()
	other.Field(other.NumField() - 1).SetBytes(Print(tree))
	if d.Style == Subtypes {
		return r.readStruct(tree, other, definitionOf(other.Type()), d)
	}
	return nil
}

// An attempt's verdict is kept, or nested untagged unions would take exponential time.
type attempt struct {
	union *Definition
	node  uintptr
	trial bool
}

func (r reader) readUntagged(tree any, v reflect.Value, d *Definition) *Fault {
	if r.verdicts == nil {
		r.verdicts = map[attempt]reflect.Value{}
	}
	// A member whose constraints hold is preferred, but one odd value loses nothing.
	held := reader{true, r.verdicts}.verdict(tree, d)
	if !held.IsValid() && !r.trial {
		held = r.verdict(tree, d)
	}
	if !held.IsValid() {
		return NewFault("", "must fit one of "+d.tags())
	}
	v.Set(held)
	return nil
}

func (r reader) verdict(tree any, d *Definition) reflect.Value {
	node := reflect.ValueOf(tree)
	if node.Kind() != reflect.Map && node.Kind() != reflect.Slice || node.Len() == 0 {
		return r.firstFit(tree, d)
	}
	key := attempt{d, node.Pointer(), r.trial}
	held, known := r.verdicts[key]
	if !known {
		held = r.firstFit(tree, d)
		r.verdicts[key] = held
	}
	return held
}

func (r reader) firstFit(tree any, d *Definition) reflect.Value {
	for _, c := range d.Cases {
		held := newCase(c.Type)
		isVoid := held.Elem().NumField() == 0
		if isVoid && tree == nil || !isVoid && r.read(tree, held.Elem().Field(0), c.Rules) == nil {
			return held
		}
	}
	return reflect.Value{}
}

func (w writer) writeUnion(pointer reflect.Value, d *Definition) (any, *Fault) {
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return w.missing()
	}
	c, held := d.byType[pointer.Type()], pointer.Elem()
	if c == nil {
		if pointer.Type() != reflect.TypeOf(d.Other) {
			return nil, foreign(pointer)
		}
		return w.writeOther(held, d)
	}
	var tree any
	var fault *Fault
	if d.Style == Subtypes {
		tree, fault = w.write(held, nil)
	} else if held.NumField() > 0 {
		tree, fault = w.write(held.Field(0), c.Rules)
	}
	isNested := d.Style == Tagged && !c.Flat
	switch {
	case fault != nil && isNested:
		return nil, fault.at(c.Tag)
	case fault != nil:
		return nil, fault
	case d.Style == Untagged && w.purpose == compare:
		return []any{c.Tag, tree}, nil
	case d.Style == Untagged:
		return tree, nil
	case d.Style == Enum:
		return c.Tag, nil
	}
	object, _ := tree.(Object)
	if isNested || object == nil {
		object = Object{}
		if tree != nil || held.NumField() > 0 && !c.Rules.orNone().Nullable {
			object[c.Tag] = tree
		}
	}
	if _, clashes := object[d.TagKey]; clashes {
		return nil, NewFault(d.TagKey, "is the key of the tag")
	}
	object[d.TagKey] = c.Tag
	return object, nil
}

func (w writer) writeOther(other reflect.Value, d *Definition) (any, *Fault) {
	raw := json.RawMessage(other.Field(other.NumField() - 1).Bytes())
	switch {
	case len(raw) == 0 && d.Style == Enum:
		return "other", nil
	case len(raw) == 0 && d.Style == Tagged:
		return Object{d.TagKey: "other"}, nil
	case d.Style != Subtypes:
		return Parse(raw)
	}
	tree, _ := Parse(raw)
	object, _ := tree.(Object)
	if _, hasTag := object[d.TagKey].(string); !hasTag {
		if w.purpose == Send {
			return nil, NewFault(d.TagKey, "is missing from Raw; use one of the subtypes "+d.tags())
		}
		object = Object{}
	}
	base := definitionOf(other.Type())
	fields, fault := w.writeStruct(other, base)
	maps.DeleteFunc(object, func(key string, _ any) bool { return base.keys[key] })
	maps.Copy(object, fields)
	return object, fault
}
