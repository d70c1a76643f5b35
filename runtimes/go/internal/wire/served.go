// This file converts the values of a server, which checks their trees by its own contract.

package wire

import (
	"iter"
	"reflect"
	"slices"
	"time"
)

// Chosen is a node of a checked tree that says which member of a choice or an untagged union its
// value fits. Decoding is more lenient than the check, and so might find another.
type Chosen struct {
	Union string // as the spec writes it
	Index int
	Tree  any
}

// MarshalJSON returns the value alone.
func (c *Chosen) MarshalJSON() ([]byte, error) {
	return Print(c.Tree), nil
}

func (dec *decoder) decodeChosen(chosen *Chosen, v reflect.Value, rules *Rules) *Violation {
	d := definitionOf(v.Type())
	if d == nil || d.Name != chosen.Union {
		return dec.decode(chosen.Tree, v, rules)
	}
	c := &d.Cases[chosen.Index]
	member := newCase(c.Type)
	if value := c.valueIn(member.Elem()); value.IsValid() {
		if violation := dec.decode(chosen.Tree, value, c.Rules); violation != nil {
			return violation
		}
	}
	setCase(v, member)
	return nil
}

// DecodeChecked is Decode for a tree that a server has checked.
func DecodeChecked(tree any, v reflect.Value, rules *Rules) *Violation {
	return (&decoder{isChecked: true}).decodeRoot(tree, v, rules)
}

// Items stands for a stream in the tree of an answer. It passes each item to use, until that
// returns false.
type Items func(use func(reflect.Value) bool) error

// EncodeAnswer returns the tree of v with every member, without checking constraints. It adds a
// function to closers for each file and stream in v.
func EncodeAnswer(v reflect.Value, rules *Rules, closers *[]func()) (any, *Violation) {
	return encoder{purpose: answer, closers: closers}.encode(v, rules)
}

// DriveFeed makes f a feed of items that are made as they are read.
func DriveFeed[T any](f *Feed[T], items iter.Seq2[T, error]) {
	f.set(nil, &Source{Close: func() {}, items: items})
}

// UntaggedMember returns the index of the member that v has, if it is an untagged union.
func UntaggedMember(v reflect.Value) (int, bool) {
	d := definitionOf(v.Type())
	if d == nil || d.Style != Untagged || v.IsNil() {
		return 0, false
	}
	index := slices.IndexFunc(d.Cases, func(c Case) bool {
		return reflect.TypeOf(c.Type) == v.Elem().Type()
	})
	return index, index >= 0
}

// ParseTime returns the time that text has in the format of rules. It refuses a year that could
// not be sent back.
func ParseTime(text string, rules *Rules) (t time.Time, violation *Violation) {
	violation = decodeTime(text, &t, rules)
	if violation == nil && (min(t.Year(), t.UTC().Year()) < 1 || t.UTC().Year() > 9999) {
		violation = NewViolation("", "must be a real time in the years 1 to 9999")
	}
	return t, violation
}

// Rule returns what is wrong, without the path or the value, which may be secret.
func (v *Violation) Rule() string {
	return v.rule
}

// DefinitionOf returns what a package has registered for t, or nil.
func DefinitionOf(t reflect.Type) *Definition {
	return definitionOf(t)
}

// IsNil reports whether v is an optional value that is unset.
func IsNil(v reflect.Value) bool {
	return isNil(v)
}

// ReadCell returns the state and the value of a clearable field.
func ReadCell(field reflect.Value) (State, reflect.Value) {
	return field.Interface().(readableCell).read()
}

// WriteCell sets the state of a clearable field, and returns the variable for its value.
func WriteCell(field reflect.Value, state State) reflect.Value {
	return field.Addr().Interface().(writableCell).write(state)
}
