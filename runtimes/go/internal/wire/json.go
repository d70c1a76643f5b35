package wire

import (
	"bytes"
	"encoding/json"
	"io"
	"reflect"
	"strings"
)

// Object is an object in a tree of JSON. The other nodes are nil, bool, string, json.Number, []any and []byte.
// Bytes stay bytes until text is written, so that a raw body is never encoded.
type Object = map[string]any

// Parse reads JSON text into a tree.
func Parse(data []byte) (any, *Fault) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var tree any
	if err := decoder.Decode(&tree); err != nil {
		return nil, NewFault("", "must be JSON: "+err.Error())
	}
	if _, err := decoder.Token(); err != io.EOF {
		return nil, NewFault("", "must be JSON with nothing after it")
	}
	return tree, nil
}

// Print writes a tree as JSON text.
func Print(tree any) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(tree) // Every tree is valid.
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

// Marshal checks a value and writes it. A subtype has its tag.
func Marshal(value any) ([]byte, error) {
	tree, fault := Write(Owned(value), nil, Send)
	if fault != nil {
		return nil, fault
	}
	return Print(tree), nil
}

// Unmarshal reads a struct, and leaves it alone for null, as encoding/json expects.
func Unmarshal(data []byte, target any) error {
	tree, fault := Parse(data)
	if fault == nil && tree != nil {
		fault = Read(tree, reflect.ValueOf(target).Elem(), nil)
	}
	if fault != nil {
		return fault
	}
	return nil
}

// Show returns a value's JSON with its redacted members hidden.
func Show(value any) string {
	return ShowValue(Owned(value), nil)
}

// ShowValue is Show for a value that has rules of its own.
func ShowValue(v reflect.Value, rules *Rules) string {
	tree, fault := Write(v, rules, show)
	if fault != nil {
		return "<invalid: " + strings.TrimSpace(fault.rule) + ">"
	}
	return string(Print(tree))
}

// Equal reports whether two values mean the same on the wire.
func Equal(a, b any) bool {
	first, fault := Write(Owned(a), nil, compare)
	second, otherFault := Write(Owned(b), nil, compare)
	if fault != nil || otherFault != nil {
		return reflect.DeepEqual(a, b)
	}
	return reflect.TypeOf(a) == reflect.TypeOf(b) && reflect.DeepEqual(first, second)
}

// Default returns the default of the field that has this index in the struct S.
func Default[S, T any](index int) (value T) {
	definitionOf(reflect.TypeFor[S]()).Fields[index].readDefault(reflect.ValueOf(&value).Elem())
	return value
}

func (f *Field) readDefault(v reflect.Value) {
	tree, _ := Parse([]byte(f.Default))
	_ = Read(tree, v, f.Rules) // The compiler has checked it.
}
