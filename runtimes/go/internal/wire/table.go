// Package wire converts between the generated types and JSON.
//
// It walks values by reflection. What their Go types do not say, such as JSON keys and constraints,
// is in the table that each generated package registers. This file has the types of those tables.
package wire

import (
	"reflect"
	"slices"
	"sync"
)

// Definition describes a struct, a struct with subtypes, or a union.
type Definition struct {
	Name string // as the spec writes it
	Type any    // a nil pointer to the struct or the interface

	Fields []Field
	Closed bool // true if unknown keys keep it from matching in an untagged union

	Style  Style
	TagKey string
	Cases  []Case
	Other  any // a nil pointer to the catch-all, if there is one

	once   sync.Once
	keys   map[string]bool
	byTag  map[string]*Case
	byType map[reflect.Type]*Case
}

// Style is how the cases of an interface are told apart.
type Style uint8

// The styles.
const (
	Tagged   Style = iota // an object with a tag
	Enum                  // the tag alone, as a string
	Untagged              // the value alone
	Subtypes              // a child's object, with the tag beside its keys
)

// Field describes one field of a struct. Its index is that of the field in the Go struct.
type Field struct {
	Key      string
	Optional bool
	Default  string // as JSON
	Extra    bool   // true for a map of the keys that no other field has
	ReadOnly bool   // true if requests leave it out
	Rules    *Rules
}

// Case describes a tag or a subtype.
type Case struct {
	Tag   string
	Type  any  // a nil pointer to its struct
	Flat  bool // true if the value's keys are in the same object as the tag
	Rules *Rules
}

// The registered types, and the interface that each case belongs to. They need no lock, because
// they are written only while packages are initialised.
var (
	definitions = map[reflect.Type]*Definition{}
	owners      = map[reflect.Type]reflect.Type{}
)

// Register adds a package's types to those that can be encoded and decoded.
func Register(table []Definition) {
	for i := range table {
		d := &table[i]
		t := reflect.TypeOf(d.Type).Elem()
		definitions[t] = d
		for _, c := range d.Cases {
			owners[reflect.TypeOf(c.Type)] = t
		}
		if d.Other != nil {
			owners[reflect.TypeOf(d.Other)] = t
		}
	}
}

func definitionOf(t reflect.Type) *Definition {
	d := definitions[t]
	if d != nil {
		d.once.Do(d.index)
	}
	return d
}

func (d *Definition) index() {
	if d.TagKey == "" {
		d.TagKey = ".tag"
	}
	d.keys = map[string]bool{}
	d.byTag, d.byType = map[string]*Case{}, map[reflect.Type]*Case{}
	for _, f := range d.Fields {
		if !f.Extra {
			d.keys[f.Key] = true
		}
	}
	for i := range d.Cases {
		c := &d.Cases[i]
		d.byTag[c.Tag], d.byType[reflect.TypeOf(c.Type)] = c, c
	}
}

// asInterface returns a tag or a subtype as a value of its interface, and anything else unchanged.
func asInterface(value any) reflect.Value {
	v := reflect.ValueOf(value)
	if !v.IsValid() {
		return reflect.ValueOf(&value).Elem()
	}
	owner := owners[v.Type()]
	if owner == nil {
		return v
	}
	wrapped := reflect.New(owner).Elem()
	wrapped.Set(v)
	return wrapped
}

// MayBeEmpty reports whether t is a struct of which a request needs no field. The fields with the
// keys inPath are always needed.
func MayBeEmpty(t reflect.Type, inPath []string) bool {
	d := definitionOf(t)
	return d != nil && len(inPath) == 0 &&
		!slices.ContainsFunc(d.Fields, func(f Field) bool { return !f.Optional && !f.ReadOnly })
}
