// Package wire converts between the generated types and JSON.
//
// A value's Go type says what kind of thing it is. The tables that each package registers say the rest.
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
	Closed bool // unknown keys rule the struct out as a member of an untagged union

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

// Field describes the field of a struct that has the same index.
type Field struct {
	Key      string
	Optional bool
	Default  string // as JSON
	Extra    bool   // a map of the keys that no other field has
	Rules    *Rules
}

// Case describes a tag or a subtype.
type Case struct {
	Tag   string
	Type  any  // a nil pointer to its struct
	Flat  bool // the value's keys stand beside the tag
	Rules *Rules
}

// Both are written only while packages are initialised.
var (
	definitions = map[reflect.Type]*Definition{}
	owners      = map[reflect.Type]reflect.Type{}
)

// Register makes a package's types known.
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
	d.keys, d.byTag, d.byType = map[string]bool{}, map[string]*Case{}, map[reflect.Type]*Case{}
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

// Owned returns a tag or a subtype as a value of its interface, and anything else as it is.
func Owned(value any) reflect.Value {
	v := reflect.ValueOf(value)
	if !v.IsValid() {
		return reflect.ValueOf(&value).Elem()
	}
	owner := owners[v.Type()]
	if owner == nil {
		return v
	}
	held := reflect.New(owner).Elem()
	held.Set(v)
	return held
}

// MayBeEmpty reports whether t is a struct without required fields.
func MayBeEmpty(t reflect.Type) bool {
	d := definitionOf(t)
	return d != nil && !slices.ContainsFunc(d.Fields, func(f Field) bool { return !f.Optional })
}
