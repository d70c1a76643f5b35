// This file encodes and decodes unions, and structs with subtypes.
// A tag's struct is empty or has the one field Value. The last field of a catch-all is Raw.

package wire

import (
	"encoding/json"
	"maps"
	"reflect"
	"strconv"
	"strings"
)

// newCase returns a pointer to a new struct, given a nil pointer of the same type.
func newCase(pointer any) reflect.Value {
	return reflect.New(reflect.TypeOf(pointer).Elem())
}

// tags lists the first few tags, for an error.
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

func (dec decoder) decodeUnion(tree any, v reflect.Value, d *Definition) *Violation {
	if d.Style == Untagged {
		return dec.decodeUntagged(tree, v, d)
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
	switch value = value.Elem(); {
	case d.Style == Subtypes:
		return dec.decodeStruct(tree, value, definitionOf(value.Type()), d)
	case value.NumField() == 0 || c.Rules.orNone().Nullable && len(object) <= 1:
		return nil
	case isBare:
		return invalidValue("must be an object that contains the tag's value", tree)
	}
	return dec.decodePayload(object, value.Field(0), c, d)
}

// decodePayload decodes a tag's value into v.
func (dec decoder) decodePayload(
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
	return nil
}

// decodeOther decodes an unknown tag or subtype as the catch-all.
func (dec decoder) decodeOther(tree any, tag string, v reflect.Value, d *Definition) *Violation {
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
	return nil
}

// matchKey identifies one try at decoding a JSON node as an untagged union. The results are cached,
// because nested untagged unions would otherwise take exponential time.
type matchKey struct {
	union  *Definition
	node   uintptr
	strict bool
}

func (dec decoder) decodeUntagged(tree any, v reflect.Value, d *Definition) *Violation {
	if dec.matches == nil {
		dec.matches = map[matchKey]reflect.Value{}
	}
	// A member whose constraints are met is preferred. Failing that, any member of the right shape
	// will do, so that one value out of range does not fail a whole response.
	value := decoder{true, dec.matches}.cachedMatch(tree, d)
	if !value.IsValid() && !dec.strict {
		value = dec.cachedMatch(tree, d)
	}
	if !value.IsValid() {
		return NewViolation("", "must fit one of "+d.tags())
	}
	v.Set(value)
	return nil
}

// cachedMatch is firstMatch, with a cache for objects and lists.
func (dec decoder) cachedMatch(tree any, d *Definition) reflect.Value {
	node := reflect.ValueOf(tree)
	if node.Kind() != reflect.Map && node.Kind() != reflect.Slice || node.Len() == 0 {
		return dec.firstMatch(tree, d)
	}
	key := matchKey{d, node.Pointer(), dec.strict}
	value, known := dec.matches[key]
	if !known {
		value = dec.firstMatch(tree, d)
		dec.matches[key] = value
	}
	return value
}

// firstMatch decodes tree as the first member that accepts it. It returns the zero Value if none
// does.
func (dec decoder) firstMatch(tree any, d *Definition) reflect.Value {
	for _, c := range d.Cases {
		value := newCase(c.Type)
		isVoid := value.Elem().NumField() == 0
		if isVoid && tree == nil ||
			!isVoid && dec.decode(tree, value.Elem().Field(0), c.Rules) == nil {
			return value
		}
	}
	return reflect.Value{}
}

func (e encoder) encodeUnion(pointer reflect.Value, d *Definition) (any, *Violation) {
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
	} else if value.NumField() > 0 {
		tree, violation = e.encode(value.Field(0), c.Rules)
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
		if tree != nil || value.NumField() > 0 && !c.Rules.orNone().Nullable {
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
		return Parse(raw)
	}
	tree, _ := Parse(raw)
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
	maps.DeleteFunc(object, func(key string, _ any) bool { return base.keys[key] })
	maps.Copy(object, fields)
	return object, violation
}
