package wire

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	timeType  = reflect.TypeFor[time.Time]()
	rawType   = reflect.TypeFor[json.RawMessage]()
	bytesType = reflect.TypeFor[[]byte]()
	voidType  = reflect.TypeFor[struct{}]()
)

type reader struct {
	// On trial as a member of an untagged union, a value must also keep its constraints.
	trial    bool
	verdicts map[attempt]reflect.Value
}

// Read sets v from a tree, leniently. It leaves v alone if the tree does not fit.
func Read(tree any, v reflect.Value, rules *Rules) *Fault {
	fresh := reflect.New(v.Type()).Elem()
	fault := reader{}.read(tree, fresh, rules)
	if fault == nil {
		v.Set(fresh)
	}
	return fault
}

func (r reader) read(tree any, v reflect.Value, rules *Rules) *Fault {
	rules = rules.orNone()
	if tree == nil && rules.Nullable {
		return nil
	}
	for v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	fault := r.readKind(tree, v, rules)
	if fault != nil && rules.Redact != nil {
		fault.got = ""
	}
	return fault
}

// misfit names a list or an object without quoting it, as it may hold redacted members.
func misfit(rule string, tree any) *Fault {
	switch tree.(type) {
	case Object:
		return &Fault{rule: rule, got: "an object"}
	case []any:
		return &Fault{rule: rule, got: "a list"}
	}
	return unfit(rule, tree)
}

func (r reader) readKind(tree any, v reflect.Value, rules *Rules) *Fault {
	switch v.Type() {
	case voidType:
		return nil
	case rawType:
		v.SetBytes(Print(tree))
		return nil
	case bytesType:
		return readBytes(tree, v)
	case timeType:
		return readTime(tree, v.Addr().Interface().(*time.Time), rules)
	}
	switch v.Kind() {
	case reflect.Slice:
		return r.readList(tree, v, rules)
	case reflect.Map:
		return r.readMap(tree, v, rules)
	case reflect.Struct, reflect.Interface:
		d := definitionOf(v.Type())
		switch {
		case d == nil:
			return foreign(v)
		case v.Kind() == reflect.Interface:
			return r.readUnion(tree, v, d)
		}
		return r.readStruct(tree, v, d, nil)
	}
	fault := readScalar(tree, v)
	if fault == nil && r.trial {
		_, fault = writer{purpose: Send}.writeScalar(v, rules)
	}
	return fault
}

func foreign(v reflect.Value) *Fault {
	return NewFault("", "must have one of the API's types, which "+v.Type().String()+" is not")
}

func readScalar(tree any, v reflect.Value) *Fault {
	number, _ := tree.(json.Number)
	switch {
	case v.Kind() == reflect.String:
		text, ok := tree.(string)
		if !ok {
			return misfit("must be a string", tree)
		}
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		flag, ok := tree.(bool)
		if !ok {
			return misfit("must be true or false", tree)
		}
		v.SetBool(flag)
	case v.CanInt():
		n, err := strconv.ParseInt(string(number), 10, v.Type().Bits())
		if err != nil {
			return misfit("must be an integer that fits "+v.Kind().String(), tree)
		}
		v.SetInt(n)
	case v.CanUint():
		n, err := strconv.ParseUint(string(number), 10, v.Type().Bits())
		if err != nil && number != "-0" {
			return misfit("must be an integer that fits "+v.Kind().String(), tree)
		}
		v.SetUint(n)
	case v.CanFloat():
		n, err := number.Float64()
		if err != nil {
			return misfit("must be a finite number", tree)
		}
		v.SetFloat(n)
	default:
		return foreign(v)
	}
	return nil
}

func readBytes(tree any, v reflect.Value) *Fault {
	switch tree := tree.(type) {
	case []byte:
		v.SetBytes(tree)
		return nil
	case string:
		skipOtherASCII := func(c rune) rune {
			if c > 0x7f || c == '+' || c == '=' || '/' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z' {
				return c
			}
			return -1
		}
		if data, err := base64.StdEncoding.DecodeString(strings.Map(skipOtherASCII, tree)); err == nil {
			v.SetBytes(data)
			return nil
		}
	}
	return misfit("must be base64 with padding", tree)
}

func (r reader) readList(tree any, v reflect.Value, rules *Rules) *Fault {
	items, ok := tree.([]any)
	if !ok {
		return NewFault("", "must be a list")
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if fault := r.read(item, v.Index(i), rules.Item); fault != nil {
			return fault.atIndex(i)
		}
	}
	if r.trial {
		return rules.checkCount(len(items))
	}
	return nil
}

func (r reader) readMap(tree any, v reflect.Value, rules *Rules) *Fault {
	object, ok := tree.(Object)
	if !ok {
		return NewFault("", "must be an object")
	}
	v.Set(reflect.MakeMapWithSize(v.Type(), len(object)))
	for _, name := range slices.Sorted(maps.Keys(object)) {
		key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fault := r.read(name, key, rules.Key)
		if fault == nil {
			fault = r.read(object[name], item, rules.Item)
		}
		if fault != nil {
			return fault.at(name)
		}
		v.SetMapIndex(key, item)
	}
	return nil
}

// readStruct passes over the key of the tag of union, if the struct stands in one.
func (r reader) readStruct(tree any, v reflect.Value, d, union *Definition) *Fault {
	object, ok := tree.(Object)
	if !ok {
		return misfit("must be an object", tree)
	}
	hasExtras := false
	for i := range d.Fields {
		f := &d.Fields[i]
		item, found := object[f.Key]
		switch {
		case f.Extra:
			hasExtras = true
		case found:
			if item == nil && f.Optional && f.Default == "" {
				continue
			}
			if fault := r.read(item, v.Field(i), f.Rules); fault != nil {
				return fault.at(f.Key)
			}
		case !f.Optional:
			return NewFault(f.Key, "is missing")
		}
	}
	if hasExtras || d.Closed && r.trial {
		return r.readOtherKeys(object, v, d, union)
	}
	return nil
}

func (r reader) readOtherKeys(object Object, v reflect.Value, d, union *Definition) *Fault {
	taken := make([]Object, len(d.Fields))
	for key, item := range object {
		if d.keys[key] || union != nil && key == union.TagKey {
			continue
		}
		takers := d.takersOf(key)
		if len(takers) == 0 && d.Closed && r.trial {
			return NewFault(key, "is not a field")
		}
		for _, i := range takers {
			if taken[i] == nil {
				taken[i] = Object{}
			}
			taken[i][key] = item
		}
	}
	for i, entries := range taken {
		if entries != nil {
			if fault := r.read(entries, v.Field(i), d.Fields[i].Rules); fault != nil {
				return fault
			}
		}
	}
	return nil
}

// takersOf returns the extra maps that claim key, or else the one without constraints.
func (d *Definition) takersOf(key string) []int {
	var claiming, rest []int
	for i, f := range d.Fields {
		switch keys := f.Rules.orNone().Key.orNone(); {
		case !f.Extra:
		case keys.claims(key):
			claiming = append(claiming, i)
		case !keys.constrainsText():
			rest = append(rest, i)
		}
	}
	if claiming != nil {
		return claiming
	}
	return rest
}
