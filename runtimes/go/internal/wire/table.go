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

// Definition describes a struct, a struct with subtypes, a union, an enum or a choice.
type Definition struct {
	Name string // as the spec writes it
	Type any    // a nil pointer to the Go type

	Fields    []Field
	Constants []Field // the keys that have only one value, and so no field in the Go struct
	Closed    bool    // true if unknown keys keep it from matching in an untagged union

	Style  Style
	TagKey string
	Cases  []Case
	Other  any  // a nil pointer to the catch-all, if there is one
	Open   bool // true for an enum that keeps unknown values

	// If Discriminated, each object of a choice has a different constant under this key.
	Discriminator string
	Discriminated bool

	once       sync.Once
	keys       map[string]bool
	byTag      map[string]*Case
	byType     map[reflect.Type]*Case
	byConstant map[any]*Case // by the value under Discriminator
}

// Style is how a type that is not a struct is written.
type Style uint8

// The styles.
const (
	Tagged    Style = iota // an object with a tag
	Enum                   // the tag alone, as a string
	Untagged               // the value alone
	Subtypes               // a child's object, with the tag beside its keys
	Choice                 // the value alone, whose kind and constants say which member it is
	PlainEnum              // a named string or integer
	Decimal                // a named string that is a decimal number
)

// Field describes one field of a struct. Its index is that of the field in the Go struct.
type Field struct {
	Key       string
	Optional  bool
	Default   string // as JSON
	Extra     bool   // true for a map of the keys that no other field has
	ReadOnly  bool   // true if requests leave it out
	WriteOnly bool   // true if responses leave it out
	Omitted   bool   // true if a server's callers have it only with a permission
	Null      NullMeaning
	Rules     *Rules
}

// NullMeaning is what null means for an optional field.
type NullMeaning uint8

// The meanings.
const (
	NullIsAbsent  NullMeaning = iota
	NullIsWritten             // as NullIsAbsent, but a field without a value is written as null
	NullIsKept                // the Go field is a stone.Clearable
	NullIsRefused
)

// Case describes a tag, a subtype, or a member of an enum or a choice.
type Case struct {
	Tag   string
	Type  any  // a nil pointer to its Go type, except in an enum
	Flat  bool // true if the value's keys are in the same object as the tag
	Rules *Rules

	// These are for a member of a choice.
	When   Narrowing
	Direct bool // true if Type is the spec's own struct or enum
	As     any  // if Type only gives a name to another Go type, a nil pointer to that
}

// The registered types, the interface that each case's struct belongs to, and the members of
// choices that have As. They need no lock, because they are written only while packages are
// initialised.
var (
	definitions  = map[reflect.Type]*Definition{}
	owners       = map[reflect.Type]reflect.Type{}
	namedMembers = map[reflect.Type]*Case{}
)

// Register adds a package's types to those that can be encoded and decoded.
func Register(table []Definition) {
	for i := range table {
		d := &table[i]
		t := reflect.TypeOf(d.Type).Elem()
		definitions[t] = d
		for j := range d.Cases {
			if c := &d.Cases[j]; c.As != nil {
				namedMembers[reflect.TypeOf(c.Type).Elem()] = c
			} else if c.Type != nil && !c.Direct {
				owners[reflect.TypeOf(c.Type)] = t
			}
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
	for _, f := range slices.Concat(d.Fields, d.Constants) {
		if !f.Extra {
			d.keys[f.Key] = true
		}
	}
	for i := range d.Cases {
		c := &d.Cases[i]
		d.byTag[c.Tag], d.byType[reflect.TypeOf(c.Type)] = c, c
	}
	if d.Style == Choice {
		d.indexChoice()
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
	isNeeded := func(f Field) bool {
		return !f.Optional && !f.ReadOnly && !f.Omitted || slices.Contains(inPath, f.Key)
	}
	return d != nil && t.Kind() == reflect.Struct && !slices.ContainsFunc(d.Fields, isNeeded)
}
