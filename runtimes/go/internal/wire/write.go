package wire

import (
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
)

// Purpose is what a value is written for.
type Purpose uint8

// The purposes.
const (
	Send    Purpose = iota // constraints are checked
	show                   // redacted members are hidden
	compare                // defaults are filled in
)

// Only a value that holds itself is deeper than the JSON that can be read.
const mostDepth = 10_000

type writer struct {
	purpose Purpose
	depth   int
}

// Write returns the tree of v.
func Write(v reflect.Value, rules *Rules, purpose Purpose) (any, *Fault) {
	return writer{purpose: purpose}.write(v, rules)
}

func isNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Interface:
		return v.IsNil() || isNil(v.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return v.IsNil()
	}
	return false
}

func (w writer) missing() (any, *Fault) {
	if w.purpose == Send {
		return nil, NewFault("", "is missing")
	}
	return nil, nil
}

func (w writer) write(v reflect.Value, rules *Rules) (any, *Fault) {
	rules = rules.orNone()
	if rules.Nullable && isNil(v) {
		return nil, nil
	}
	if w.depth++; w.depth > mostDepth {
		return nil, NewFault("", "is nested too deeply")
	}
	for v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return w.missing()
		}
		v = v.Elem()
	}
	tree, fault := w.writeKind(v, rules)
	switch {
	case rules.Redact == nil:
	case fault != nil:
		fault.got = ""
	case w.purpose == show:
		tree = rules.Redact.apply(tree)
	}
	return tree, fault
}

func (w writer) writeKind(v reflect.Value, rules *Rules) (any, *Fault) {
	switch v.Type() {
	case voidType:
		return nil, nil
	case rawType:
		if v.Len() == 0 {
			return nil, nil
		}
		return Parse(v.Bytes())
	case bytesType:
		if v.Len() == 0 {
			return []byte{}, nil
		}
		return v.Bytes(), nil
	case timeType:
		return w.writeTime(v.Interface().(time.Time).UTC(), rules)
	}
	switch v.Kind() {
	case reflect.Slice:
		return w.writeList(v, rules)
	case reflect.Map:
		return w.writeMap(v, rules)
	case reflect.Interface:
		if v.IsNil() {
			return w.missing()
		}
		if d := definitionOf(v.Type()); d != nil {
			return w.writeUnion(v.Elem(), d)
		}
		return w.write(v.Elem(), rules)
	case reflect.Struct:
		if owners[reflect.PointerTo(v.Type())] != nil {
			if d := definitionOf(v.Type()); d == nil || v.NumField() > len(d.Fields) {
				pointer := reflect.New(v.Type())
				pointer.Elem().Set(v)
				return w.write(Owned(pointer.Interface()), nil)
			}
		}
		if d := definitionOf(v.Type()); d != nil {
			return w.writeStruct(v, d)
		}
	}
	return w.writeScalar(v, rules)
}

func (w writer) writeScalar(v reflect.Value, rules *Rules) (any, *Fault) {
	if w.purpose != Send {
		rules = &noRules
	}
	switch {
	case v.Kind() == reflect.String && w.purpose == Send:
		return v.String(), rules.checkText(v.String())
	case v.Kind() == reflect.String:
		return v.String(), nil
	case v.Kind() == reflect.Bool:
		return v.Bool(), nil
	case v.CanInt():
		return json.Number(strconv.FormatInt(v.Int(), 10)), checkInteger(rules, v.Int())
	case v.CanUint():
		return json.Number(strconv.FormatUint(v.Uint(), 10)), checkInteger(rules, v.Uint())
	case !v.CanFloat():
		return nil, foreign(v)
	case math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0):
		return nil, NewFault("", "must be a finite number")
	}
	return json.Number(floatText(v.Float())), rules.checkFloat(v.Float())
}

// floatText writes a float as Python does, so that it is never taken for an integer.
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

func (w writer) writeList(v reflect.Value, rules *Rules) (any, *Fault) {
	items := make([]any, v.Len())
	for i := range items {
		var fault *Fault
		if items[i], fault = w.write(v.Index(i), rules.Item); fault != nil {
			return nil, fault.atIndex(i)
		}
	}
	if w.purpose == Send {
		return items, rules.checkCount(len(items))
	}
	return items, nil
}

func (w writer) writeMap(v reflect.Value, rules *Rules) (any, *Fault) {
	if v.Type().Key().Kind() != reflect.String {
		return nil, foreign(v)
	}
	object := make(Object, v.Len())
	for entry := v.MapRange(); entry.Next(); {
		key := entry.Key().String()
		_, fault := w.write(entry.Key(), rules.Key)
		if fault == nil {
			object[key], fault = w.write(entry.Value(), rules.Item)
		}
		if fault != nil {
			return nil, fault.at(key)
		}
	}
	return object, nil
}

func (w writer) writeStruct(v reflect.Value, d *Definition) (Object, *Fault) {
	object := make(Object, len(d.Fields))
	for i := range d.Fields {
		f, item := &d.Fields[i], v.Field(i)
		if f.Optional && isNil(item) {
			if f.Default == "" || w.purpose != compare {
				continue
			}
			item = reflect.New(item.Type()).Elem()
			f.readDefault(item)
		}
		tree, fault := w.write(item, f.Rules)
		switch {
		case fault != nil && f.Extra:
			return nil, fault
		case fault != nil:
			return nil, fault.at(f.Key)
		case !f.Extra:
			object[f.Key] = tree
			continue
		}
		entries, _ := tree.(Object)
		for key, entry := range entries {
			if d.keys[key] {
				return nil, NewFault(key, "is the key of a field")
			}
			object[key] = entry
		}
	}
	return object, nil
}
