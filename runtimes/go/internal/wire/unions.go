// This file encodes and decodes unions, and structs with subtypes.
// A tag's struct is empty or has the one field Value. The last field of a catch-all is Raw.

package wire

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// newCase returns a pointer to a new variable, given a nil pointer of the same type.
func newCase(pointer any) reflect.Value {
	return reflect.New(reflect.TypeOf(pointer).Elem())
}

// setCase puts what newCase returned into an interface. Only a struct is kept behind its pointer.
func setCase(v, pointer reflect.Value) {
	if pointer.Elem().Kind() != reflect.Struct {
		pointer = pointer.Elem()
	}
	v.Set(pointer)
}

// valueIn returns the value inside v, which has the case's Go type. For a void tag it returns the
// zero Value.
func (c *Case) valueIn(v reflect.Value) reflect.Value {
	switch {
	case c.Direct:
		return v
	case c.As != nil && v.CanAddr():
		return v.Addr().Convert(reflect.TypeOf(c.As)).Elem()
	case c.As != nil:
		return v.Convert(reflect.TypeOf(c.As).Elem())
	case v.NumField() > 0:
		return v.Field(0)
	case c.Rules.orNone().Const != nil:
		return c.Rules.constant()
	}
	return reflect.Value{}
}

// IsNullableTag reports whether the union t has this tag, and its value may be null.
func IsNullableTag(t reflect.Type, tag string) bool {
	c := definitionOf(t).byTag[tag]
	return c != nil && c.Rules.orNone().Nullable
}

// tags lists the first few tags, for an error.
func (d *Definition) tags() string {
	var tags []string
	for _, c := range d.Cases[:min(len(d.Cases), 12)] {
		if d.Style != PlainEnum || reflect.TypeOf(d.Type).Elem().Kind() == reflect.String {
			c.Tag = strconv.Quote(c.Tag)
		}
		tags = append(tags, c.Tag)
	}
	if len(tags) < len(d.Cases) {
		tags = append(tags, "…")
	}
	return strings.Join(tags, ", ")
}

func (dec *decoder) decodeUnion(tree any, v reflect.Value, d *Definition) *Violation {
	switch d.Style {
	case Untagged:
		return dec.decodeUntagged(tree, v, d)
	case Choice:
		return dec.decodeChoice(tree, v, d)
	}
	tag, isBare := tree.(string)
	object, isObject := tree.(Object)
	switch {
	case d.Style == Enum && !isBare:
		return invalidJSON("must be a string", tree)
	case !isObject && (!isBare || d.Style == Subtypes):
		return invalidJSON("must be an object", tree)
	case isObject:
		var ok bool
		if tag, ok = object[d.TagKey].(string); !ok {
			return NewViolation(d.TagKey, "must be present and be a string")
		}
	}
	c := d.byTag[tag]
	if c == nil {
		return dec.decodeOther(tree, tag, v, d)
	}
	value := newCase(c.Type)
	v.Set(value)
	if value = value.Elem(); d.Style == Subtypes {
		return dec.decodeStruct(tree, value, definitionOf(value.Type()), d)
	}
	switch value = c.valueIn(value); {
	case !value.IsValid() || c.Rules.orNone().Nullable && len(object) <= 1:
		dec.drop(max(len(object)-1, 0))
		return nil
	case isBare:
		return invalidValue("must be an object that contains the tag's value", tree)
	}
	return dec.decodePayload(object, value, c, d)
}

// decodePayload decodes a tag's value into v.
func (dec *decoder) decodePayload(
	object Object, v reflect.Value, c *Case, d *Definition,
) *Violation {
	if c.Flat {
		v.Set(reflect.New(v.Type().Elem()))
		violation := dec.decodeStruct(object, v.Elem(), definitionOf(v.Type().Elem()), d)
		if violation != nil && c.Rules.orNone().Redact != nil {
			violation.got = ""
		}
		return violation
	}
	for key := range object {
		if key != c.Tag && key != d.TagKey {
			return NewViolation(key, "is not allowed beside the tag "+strconv.Quote(c.Tag))
		}
	}
	item, found := object[c.Tag]
	if !found {
		return NewViolation(c.Tag, "is missing")
	}
	if violation := dec.decode(item, v, c.Rules); violation != nil {
		return violation.at(c.Tag)
	}
	dec.drop(0)
	return nil
}

// decodeOther decodes an unknown tag or subtype as the catch-all.
func (dec *decoder) decodeOther(tree any, tag string, v reflect.Value, d *Definition) *Violation {
	if d.Other == nil {
		return invalidValue("must have one of the tags "+d.tags(), tag)
	}
	other := newCase(d.Other)
	v.Set(other)
	other = other.Elem()
	other.Field(other.NumField() - 1).SetBytes(Print(tree))
	if d.Style == Subtypes {
		return dec.decodeStruct(tree, other, definitionOf(other.Type()), d)
	}
	// Raw keeps these keys, but a member of an untagged union that has fields for them is better.
	object, _ := tree.(Object)
	dec.drop(len(object))
	return nil
}

func (e encoder) encodeUnion(pointer reflect.Value, d *Definition) (any, *Violation) {
	if d.Style == Choice {
		return e.encodeChoice(pointer, d)
	}
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return e.missing()
	}
	c, value := d.byType[pointer.Type()], pointer.Elem()
	if c == nil {
		if pointer.Type() != reflect.TypeOf(d.Other) {
			return nil, unsupportedType(pointer)
		}
		return e.encodeOther(value, d)
	}
	var tree any
	var violation *Violation
	if d.Style == Subtypes {
		tree, violation = e.encode(value, nil)
	} else if value = c.valueIn(value); e.isForgottenEnum(value) {
		tree, violation = e.missing()
	} else if value.IsValid() {
		tree, violation = e.encode(value, c.Rules)
	}
	isNested := d.Style == Tagged && !c.Flat
	switch {
	case violation != nil && isNested:
		return nil, violation.at(c.Tag)
	case violation != nil:
		return nil, violation
	case d.Style == Untagged && e.purpose == compare:
		return []any{c.Tag, tree}, nil
	case d.Style == Untagged:
		return tree, nil
	case d.Style == Enum:
		return c.Tag, nil
	}
	object, _ := tree.(Object)
	if isNested || object == nil {
		object = Object{}
		if tree != nil || value.IsValid() && !c.Rules.orNone().Nullable {
			object[c.Tag] = tree
		}
	}
	if _, clashes := object[d.TagKey]; clashes {
		return nil, NewViolation(d.TagKey, "is the key of the tag")
	}
	object[d.TagKey] = c.Tag
	return object, nil
}

// encodeOther encodes a catch-all from its Raw. A subtype's shared fields replace those in Raw.
func (e encoder) encodeOther(other reflect.Value, d *Definition) (any, *Violation) {
	raw := json.RawMessage(other.Field(other.NumField() - 1).Bytes())
	switch {
	case len(raw) == 0 && d.Style == Enum:
		return "other", nil
	case len(raw) == 0 && d.Style == Tagged:
		return Object{d.TagKey: "other"}, nil
	case d.Style != Subtypes:
		return e.encodeRaw(raw)
	}
	tree, violation := e.encodeRaw(raw)
	if violation != nil && len(raw) > 0 && e.purpose == Send {
		return nil, violation
	}
	object, _ := tree.(Object)
	if _, hasTag := object[d.TagKey].(string); !hasTag {
		if e.purpose == Send {
			rule := "is missing from Raw; use one of the subtypes " + d.tags()
			return nil, NewViolation(d.TagKey, rule)
		}
		object = Object{}
	}
	base := definitionOf(other.Type())
	fields, violation := e.encodeStruct(other, base)
	isLeftOut := func(index int) bool { return e.isRequest && base.Fields[index].ReadOnly }
	maps.DeleteFunc(object, func(key string, _ any) bool {
		return base.keys[key] ||
			key != d.TagKey && slices.ContainsFunc(base.extraMapsFor(key), isLeftOut)
	})
	maps.Copy(object, fields)
	return object, violation
}
