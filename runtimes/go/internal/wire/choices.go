// This file encodes and decodes choices.

package wire

import (
	"encoding/json"
	"reflect"
	"slices"
)

// Narrowing describes the values for which a member of a choice is decoded. The fields match the
// record that stonec makes for every client language.
type Narrowing struct {
	Kinds   []Kind
	Values  []string // the JSON of all its values, if it is a constant or a closed enum
	Markers []Marker

	values map[any]bool
}

// Marker is a key of a struct that has only one value.
type Marker struct {
	Key, JSON string

	value any
}

// Kind is a kind of JSON value.
type Kind uint8

// The kinds.
const (
	KindNull Kind = iota
	KindBoolean
	KindNumber
	KindString
	KindArray
	KindObject
)

func kindOf(tree any) Kind {
	switch tree.(type) {
	case nil:
		return KindNull
	case bool:
		return KindBoolean
	case json.Number:
		return KindNumber
	case string:
		return KindString
	case Object, *File:
		return KindObject
	}
	return KindArray
}

// isScalar reports whether tree can be the key of a Go map.
func isScalar(tree any) bool {
	return kindOf(tree) < KindArray
}

// indexChoice parses the constants of a choice's members, which stonec wrote and so are valid.
func (d *Definition) indexChoice() {
	d.byConstant = map[any]*Case{}
	for i := range d.Cases {
		c := &d.Cases[i]
		c.When.values = map[any]bool{}
		for _, text := range c.When.Values {
			value, _ := Parse([]byte(text))
			c.When.values[value] = true
		}
		for j := range c.When.Markers {
			m := &c.When.Markers[j]
			m.value, _ = Parse([]byte(m.JSON))
			if d.Discriminated && m.Key == d.Discriminator {
				d.byConstant[m.value] = c
			}
		}
	}
}

// admits is false if the kind or a constant of tree rules the member out.
func (n *Narrowing) admits(tree any) bool {
	if !slices.Contains(n.Kinds, kindOf(tree)) ||
		len(n.Values) > 0 && !(isScalar(tree) && n.values[tree]) {
		return false
	}
	object, _ := tree.(Object)
	for _, m := range n.Markers {
		if found := object[m.Key]; found != nil && found != m.value {
			return false
		}
	}
	return true
}

// narrow returns the first member that admits tree, if any, and whether another does too.
func (d *Definition) narrow(tree any) (first *Case, hasMore bool) {
	if object, _ := tree.(Object); d.Discriminated && object[d.Discriminator] != nil {
		if constant := object[d.Discriminator]; isScalar(constant) {
			if c := d.byConstant[constant]; c != nil && c.When.admits(tree) {
				return c, false
			}
		}
		return nil, false
	}
	for i := range d.Cases {
		if c := &d.Cases[i]; c.When.admits(tree) {
			if first != nil {
				return first, true
			}
			first = c
		}
	}
	return first, false
}

func (dec *decoder) decodeChoice(tree any, v reflect.Value, d *Definition) *Violation {
	c, hasMore := d.narrow(tree)
	switch {
	case hasMore:
		return dec.decodeUntagged(tree, v, d)
	case c != nil:
		member := newCase(c.Type)
		violation := dec.decode(tree, c.valueIn(member.Elem()), c.Rules)
		setCase(v, member)
		return violation
	case d.Other != nil && tree != nil:
		return dec.decodeOther(tree, "", v, d)
	}
	return d.noMember()
}

// encodeChoice encodes member, the value inside a choice's interface.
func (e encoder) encodeChoice(member reflect.Value, d *Definition) (any, *Violation) {
	if member = reflect.Indirect(member); !member.IsValid() {
		return e.missing()
	}
	pointerType := reflect.PointerTo(member.Type())
	if c := d.byType[pointerType]; c != nil {
		tree, violation := e.encode(c.valueIn(member), c.Rules)
		if e.purpose == compare {
			tree = []any{c.Tag, tree}
		}
		return tree, violation
	}
	if pointerType != reflect.TypeOf(d.Other) {
		return nil, unsupportedType(member)
	}
	raw := member.Field(0).Bytes()
	if len(raw) == 0 {
		return e.missing()
	}
	tree, violation := e.encodeRaw(raw)
	if tree == nil && violation == nil {
		return e.missing()
	}
	return tree, violation
}
