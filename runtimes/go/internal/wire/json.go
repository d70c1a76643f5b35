// This file converts between JSON text and trees, and has the functions that generated types call.

package wire

import (
	"bytes"
	"encoding/json"
	"io"
	"reflect"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Object is an object in a JSON tree. The other nodes are nil, bool, string, json.Number, []any and
// []byte. Bytes become base64 only when the tree is printed, so a raw body is never encoded.
// The tree of a call may also have a [*File], a [*Source] or [*Readings].
type Object = map[string]any

// Parse converts JSON text to a tree. It skips a byte-order mark.
func Parse(data []byte) (any, *Violation) {
	// encoding/json would put U+FFFD in place of each invalid byte.
	if !utf8.Valid(data) {
		return nil, NewViolation("", "must be JSON in UTF-8")
	}
	in := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff"))))
	in.UseNumber()
	var tree any
	if err := in.Decode(&tree); err != nil {
		return nil, NewViolation("", "must be JSON: "+err.Error())
	}
	if _, err := in.Token(); err != io.EOF {
		return nil, NewViolation("", "must be JSON with nothing after it")
	}
	return tree, nil
}

// hasLoneSurrogate reports whether valid JSON has an escape of half a surrogate pair, which Parse
// reads as U+FFFD.
func hasLoneSurrogate(data []byte) bool {
	unitAt := func(i int) rune {
		if !bytes.HasPrefix(data[i:], []byte(`\u`)) {
			return 0
		}
		unit, _ := strconv.ParseUint(string(data[i+2:i+6]), 16, 16)
		return rune(unit)
	}
	for i := 0; i < len(data); i++ {
		if data[i] != '\\' {
			continue
		}
		if unit := unitAt(i); utf16.IsSurrogate(unit) {
			i += len(`\ud800`)
			if utf16.DecodeRune(unit, unitAt(i)) == unicode.ReplacementChar {
				return true
			}
		}
		i++ // The escaped character may be a backslash.
	}
	return false
}

// Print converts a tree to JSON text.
func Print(tree any) []byte {
	var out bytes.Buffer
	printer := json.NewEncoder(&out)
	printer.SetEscapeHTML(false)
	_ = printer.Encode(tree) // Every tree is valid.
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

// Marshal checks a value and returns its JSON. A subtype includes its tag.
func Marshal(value any) ([]byte, error) {
	tree, violation := Encode(asInterface(value), nil, Send)
	if violation != nil {
		return nil, violation
	}
	return Print(tree), nil
}

// Unmarshal decodes a struct. It leaves the struct unchanged for null, as encoding/json expects.
func Unmarshal(data []byte, target any) error {
	tree, violation := Parse(data)
	if violation == nil && tree != nil {
		violation = Decode(tree, reflect.ValueOf(target).Elem(), nil)
	}
	if violation != nil {
		return violation
	}
	return nil
}

// Show returns a value's JSON with its redacted members hidden.
func Show(value any) string {
	return ShowValue(asInterface(value), nil)
}

// ShowValue is Show for a value that has rules of its own.
func ShowValue(v reflect.Value, rules *Rules) string {
	tree, violation := Encode(v, rules, show)
	if violation != nil {
		return "<invalid: " + strings.TrimSpace(violation.rule) + ">"
	}
	return string(Print(tree))
}

// Equal reports whether two values mean the same on the wire.
func Equal(a, b any) bool {
	if cell, isCell := a.(readableCell); isCell && reflect.TypeOf(a).Kind() == reflect.Struct &&
		reflect.TypeOf(a) == reflect.TypeOf(b) {
		state, value := cell.read()
		otherState, other := b.(readableCell).read()
		return state == otherState && Equal(value.Interface(), other.Interface())
	}
	first, violation := Encode(asInterface(a), nil, compare)
	second, otherViolation := Encode(asInterface(b), nil, compare)
	if violation != nil || otherViolation != nil {
		return reflect.DeepEqual(a, b)
	}
	return reflect.TypeOf(a) == reflect.TypeOf(b) && reflect.DeepEqual(first, second)
}

// Default returns the default of the field that has this index in the struct S.
func Default[S, T any](index int) (value T) {
	definitionOf(reflect.TypeFor[S]()).Fields[index].decodeDefault(reflect.ValueOf(&value).Elem())
	return value
}

func (f *Field) decodeDefault(v reflect.Value) {
	tree, _ := Parse([]byte(f.Default))
	_ = Decode(tree, v, f.Rules) // stonec has checked that the default is valid.
}
