// This file encodes Go values as JSON trees.

package wire

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Purpose is what a value is encoded for.
type Purpose uint8

// The purposes.
const (
	Send    Purpose = iota // constraints are checked
	show                   // redacted members are hidden
	compare                // defaults are filled in
	answer                 // a server checks the tree afterwards, and sends its files and streams
)

// This is the deepest JSON that encoding/json decodes. The limit stops a value that contains
// itself.
const maxDepth = 10_000

type encoder struct {
	purpose Purpose
	depth   int
	// A request leaves out read-only fields, except the outermost struct's with the keys inPath.
	isRequest bool
	inPath    []string
	// An answer collects a function that closes each of its files and streams.
	closers *[]func()
}

// Encode returns the JSON tree of v.
func Encode(v reflect.Value, rules *Rules, purpose Purpose) (any, *Violation) {
	return encoder{purpose: purpose}.encode(v, rules)
}

// EncodeRequest checks a call's argument and returns its JSON tree, without the read-only fields.
// The argument's own fields with the keys inPath are kept.
func EncodeRequest(v reflect.Value, rules *Rules, inPath []string) (any, *Violation) {
	return encoder{purpose: Send, isRequest: true, inPath: inPath}.encode(v, rules)
}

func isNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Interface:
		// A nil slice or map in a choice is a member that is empty.
		return v.IsNil() || v.Elem().Kind() == reflect.Pointer && v.Elem().IsNil()
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return v.IsNil()
	}
	return false
}

// missing handles a required value that is nil. Only sending rejects it.
func (e encoder) missing() (any, *Violation) {
	if e.purpose == Send {
		return nil, NewViolation("", "is missing")
	}
	return nil, nil
}

func (e encoder) encode(v reflect.Value, rules *Rules) (any, *Violation) {
	rules = rules.orNone()
	if rules.Nullable && isNil(v) {
		return nil, nil
	}
	if e.depth++; e.depth > maxDepth {
		return nil, NewViolation("", "is nested too deeply")
	}
	for v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return e.missing()
		}
		v = v.Elem()
	}
	tree, violation := e.encodeKind(v, rules)
	switch {
	case rules.Redact == nil:
	case violation != nil:
		violation.got = ""
	case e.purpose == show:
		tree = rules.Redact.apply(tree)
	}
	return tree, violation
}

func (e encoder) encodeKind(v reflect.Value, rules *Rules) (any, *Violation) {
	switch v.Type() {
	case voidType:
		return nil, nil
	case rawType:
		if v.Len() == 0 {
			return nil, nil
		}
		return e.encodeRaw(v.Bytes())
	case bytesType:
		if v.Len() == 0 {
			return []byte{}, nil
		}
		return v.Bytes(), nil
	case fileType:
		return e.encodeFile(v)
	case timeType:
		return e.encodeTime(v.Interface().(time.Time), rules)
	}
	if v.Kind() != reflect.Struct && v.Kind() != reflect.Interface && isNamed(v) {
		if c := namedMembers[v.Type()]; c != nil {
			return e.encode(c.valueIn(v), c.Rules)
		}
		if violation := checkNamed(v); violation != nil && e.purpose == Send {
			return nil, violation
		}
	}
	switch v.Kind() {
	case reflect.Slice:
		return e.encodeList(v, rules)
	case reflect.Map:
		return e.encodeMap(v, rules)
	case reflect.Interface:
		if v.IsNil() {
			return e.missing()
		}
		if d := definitionOf(v.Type()); d != nil {
			return e.encodeUnion(v.Elem(), d)
		}
		return e.encode(v.Elem(), rules)
	case reflect.Struct:
		// The struct of a tag or of a catch-all can be encoded only through its interface.
		if owners[reflect.PointerTo(v.Type())] != nil {
			if d := definitionOf(v.Type()); d == nil || v.NumField() > len(d.Fields) {
				pointer := reflect.New(v.Type())
				pointer.Elem().Set(v)
				return e.encode(asInterface(pointer.Interface()), nil)
			}
		}
		if d := definitionOf(v.Type()); d != nil {
			return e.encodeStruct(v, d)
		}
		if feed := feedIn(v); feed != nil {
			return feed.encode(e, rules)
		}
	}
	return e.encodeScalar(v, rules)
}

// encodeRaw encodes JSON text that the caller gave.
func (e encoder) encodeRaw(data []byte) (any, *Violation) {
	tree, violation := Parse(data)
	if violation == nil && (e.purpose == Send || e.purpose == answer) && hasLoneSurrogate(data) {
		return nil, NewViolation("", "must not contain half of a surrogate pair")
	}
	return tree, violation
}

func (e encoder) encodeScalar(v reflect.Value, rules *Rules) (any, *Violation) {
	asString := rules.AsString
	if e.purpose != Send {
		rules = &noRules
	}
	var number json.Number
	var violation *Violation
	switch {
	case rules.Const != nil && v.Interface() != rules.Const:
		return nil, invalidValue(rules.constantRule(), v.Interface())
	case v.Kind() == reflect.String && e.purpose == Send:
		return v.String(), rules.checkText(v.String())
	case v.Kind() == reflect.String:
		return v.String(), nil
	case v.Kind() == reflect.Bool:
		return v.Bool(), nil
	case v.CanInt():
		number = json.Number(strconv.FormatInt(v.Int(), 10))
		violation = checkInteger(rules, v.Int())
	case v.CanUint():
		number = json.Number(strconv.FormatUint(v.Uint(), 10))
		violation = checkInteger(rules, v.Uint())
	case !v.CanFloat():
		return nil, unsupportedType(v)
	case math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0):
		return nil, NewViolation("", "must be a finite number")
	default:
		number, violation = json.Number(floatText(v.Float())), rules.checkFloat(v.Float())
	}
	if violation == nil {
		violation = rules.checkExactly(number)
	}
	if asString {
		return string(number), violation
	}
	return number, violation
}

// floatText formats a float as Python does, so that it is never taken for an integer.
func floatText(n float64) string {
	if size := math.Abs(n); size != 0 && (size < 1e-4 || size >= 1e16) {
		return strconv.FormatFloat(n, 'e', -1, 64)
	}
	text := strconv.FormatFloat(n, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

func (e encoder) encodeList(v reflect.Value, rules *Rules) (any, *Violation) {
	items := make([]any, v.Len())
	for i := range items {
		var violation *Violation
		if items[i], violation = e.encode(v.Index(i), rules.Item); violation != nil {
			return nil, violation.atIndex(i)
		}
	}
	if e.purpose == Send {
		return items, rules.checkItems(items)
	}
	return items, nil
}

func (e encoder) encodeMap(v reflect.Value, rules *Rules) (any, *Violation) {
	if v.Type().Key().Kind() != reflect.String {
		return nil, unsupportedType(v)
	}
	object := make(Object, v.Len())
	for entry := v.MapRange(); entry.Next(); {
		key := entry.Key().String()
		_, violation := e.encode(entry.Key(), rules.Key)
		if violation == nil {
			object[key], violation = e.encode(entry.Value(), rules.Item)
		}
		if violation != nil {
			return nil, violation.at(key)
		}
	}
	if e.purpose == Send {
		return object, rules.checkEntries(len(object))
	}
	return object, nil
}

// stateOf returns whether a field is written and, if it is not as null, the value to write.
func (e encoder) stateOf(f *Field, v reflect.Value) (State, reflect.Value) {
	switch {
	case f.Null == NullIsKept:
		return v.Interface().(readableCell).read()
	case !f.Optional && !f.Omitted && (!f.WriteOnly || e.isRequest) || !isNil(v):
		return Present, v
	case f.Null == NullIsWritten:
		return Null, v
	case f.Default != "" && e.purpose == compare:
		v = reflect.New(v.Type()).Elem()
		f.decodeDefault(v)
		return Present, v
	}
	return Absent, v
}

func (e encoder) encodeStruct(v reflect.Value, d *Definition) (Object, *Violation) {
	object := make(Object, len(d.Fields)+len(d.Constants))
	inPath := e.inPath
	e.inPath = nil
	isLeftOut := func(f *Field) bool {
		return f.ReadOnly && e.isRequest && (f.Extra || !slices.Contains(inPath, f.Key))
	}
	for i := range d.Constants {
		if f := &d.Constants[i]; !isLeftOut(f) {
			object[f.Key], _ = e.encode(f.Rules.constant(), f.Rules) // It meets its own rules.
		}
	}
	for i := range d.Fields {
		f := &d.Fields[i]
		if isLeftOut(f) {
			continue
		}
		state, item := e.stateOf(f, v.Field(i))
		if state == Null {
			object[f.Key] = nil
		}
		if state != Present {
			continue
		}
		if !f.Optional && (f.WriteOnly && isNil(item) || e.isForgottenEnum(item)) {
			return nil, NewViolation(f.Key, "is missing")
		}
		tree, violation := e.encode(item, f.Rules)
		switch {
		case violation != nil && f.Extra:
			return nil, violation
		case violation != nil:
			return nil, violation.at(f.Key)
		case tree == nil && f.Null == NullIsRefused && e.purpose == Send:
			return nil, NewViolation(f.Key, "must not be null")
		case !f.Extra:
			object[f.Key] = tree
			continue
		}
		entries, _ := tree.(Object)
		for key, entry := range entries {
			if d.keys[key] {
				return nil, NewViolation(key, "is the key of a field")
			}
			object[key] = entry
		}
	}
	return object, nil
}
