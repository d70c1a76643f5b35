// This file decodes JSON trees into Go values.

package wire

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"reflect"
	"regexp"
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

	integerSyntax = regexp.MustCompile(`^(0|-?[1-9][0-9]*)$`)
)

// A union can have several levels for each level of JSON, so the parser's limit is not enough to
// protect the stack.
const maxDecodeDepth = 10 * maxDepth

// decoder has the state of decoding one tree.
type decoder struct {
	// A response needs no write-only field, and any that it has is ignored.
	isResponse bool
	// A server has checked the tree, so it lacks a required field only where it may.
	isChecked bool
	// True while a member of an untagged union is tried. A value must then meet its constraints.
	strict bool
	// The number of keys, at any depth, that the value decoded so far does not know.
	dropped int
	// How many of those are in the outermost object of the value that was decoded last.
	unknown int
	matches map[matchKey]match

	depth     int
	isTooDeep bool
}

// Decode sets v from a JSON tree, without checking constraints. It leaves v unchanged if the tree
// does not fit.
func Decode(tree any, v reflect.Value, rules *Rules) *Violation {
	return new(decoder).decodeRoot(tree, v, rules)
}

// DecodeResponse is Decode without the write-only fields.
func DecodeResponse(tree any, v reflect.Value, rules *Rules) *Violation {
	return (&decoder{isResponse: true}).decodeRoot(tree, v, rules)
}

func (dec *decoder) decodeRoot(tree any, v reflect.Value, rules *Rules) *Violation {
	fresh := reflect.New(v.Type()).Elem()
	violation := dec.decode(tree, fresh, rules)
	if dec.isTooDeep {
		return NewViolation("", "is nested too deeply")
	}
	if violation == nil {
		v.Set(fresh)
	}
	return violation
}

// drop records the number of unknown keys of an object, after its other keys have been decoded.
func (dec *decoder) drop(keys int) {
	dec.unknown = keys
	dec.dropped += keys
}

func (dec *decoder) decode(tree any, v reflect.Value, rules *Rules) *Violation {
	if dec.isTooDeep = dec.isTooDeep || dec.depth == maxDecodeDepth; dec.isTooDeep {
		return nil // Decode reports it, without a path of this length.
	}
	dec.unknown = 0
	rules = rules.orNone()
	if tree == nil && rules.Nullable {
		return nil
	}
	for v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if readings, ok := tree.(*Readings); ok {
		return dec.decodeReadings(readings, v, rules)
	}
	if chosen, ok := tree.(*Chosen); ok {
		return dec.decodeChosen(chosen, v, rules)
	}
	dec.depth++
	violation := dec.decodeKind(tree, v, rules)
	dec.depth--
	if violation != nil && rules.Redact != nil {
		violation.got = ""
	}
	return violation
}

// invalidJSON is like invalidValue, but does not quote a list or an object, which may contain
// redacted members.
func invalidJSON(rule string, tree any) *Violation {
	switch tree.(type) {
	case Object:
		return &Violation{rule: rule, got: "an object"}
	case []any:
		return &Violation{rule: rule, got: "a list"}
	}
	return invalidValue(rule, tree)
}

func (dec *decoder) decodeKind(tree any, v reflect.Value, rules *Rules) *Violation {
	switch v.Type() {
	case voidType:
		object, _ := tree.(Object)
		dec.drop(len(object))
		return nil
	case rawType:
		v.SetBytes(Print(tree))
		return nil
	case bytesType:
		return decodeBytes(tree, v)
	case fileType:
		return decodeFile(tree, v)
	case timeType:
		return decodeTime(tree, v.Addr().Interface().(*time.Time), rules)
	}
	if v.Kind() == reflect.Struct || v.Kind() == reflect.Interface {
		d := definitionOf(v.Type())
		switch {
		case d == nil && feedIn(v) != nil:
			return feedIn(v).decode(dec, tree, rules)
		case d == nil:
			return unsupportedType(v)
		case v.Kind() == reflect.Interface:
			return dec.decodeUnion(tree, v, d)
		}
		return dec.decodeStruct(tree, v, d, nil)
	}
	named := isNamed(v)
	if named {
		if c := namedMembers[v.Type()]; c != nil {
			return dec.decode(tree, c.valueIn(v), c.Rules)
		}
	}
	switch v.Kind() {
	case reflect.Slice:
		return dec.decodeList(tree, v, rules)
	case reflect.Map:
		return dec.decodeMap(tree, v, rules)
	}
	if rules.AsString {
		digits, _ := tree.(string)
		if !integerSyntax.MatchString(digits) {
			return invalidJSON("must be the digits of an integer in a string", tree)
		}
		tree = json.Number(digits)
	}
	violation := decodeScalar(tree, v)
	if rules.Const != nil && (violation != nil || v.Interface() != rules.Const) {
		return invalidJSON(rules.constantRule(), tree)
	}
	if violation == nil && named {
		violation = checkNamed(v)
	}
	if violation == nil && dec.strict {
		_, violation = encoder{purpose: Send}.encodeScalar(v, rules)
	}
	return violation
}

func unsupportedType(v reflect.Value) *Violation {
	return NewViolation("", "must have one of the API's types, which "+v.Type().String()+" is not")
}

func decodeScalar(tree any, v reflect.Value) *Violation {
	number, _ := tree.(json.Number)
	switch {
	case v.Kind() == reflect.String:
		text, ok := tree.(string)
		if !ok {
			return invalidJSON("must be a string", tree)
		}
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		flag, ok := tree.(bool)
		if !ok {
			return invalidJSON("must be true or false", tree)
		}
		v.SetBool(flag)
	case v.CanInt():
		n, err := strconv.ParseInt(string(number), 10, v.Type().Bits())
		if err != nil {
			return invalidJSON("must be an integer that fits "+v.Kind().String(), tree)
		}
		v.SetInt(n)
	case v.CanUint():
		n, err := strconv.ParseUint(string(number), 10, v.Type().Bits())
		if err != nil && number != "-0" {
			return invalidJSON("must be an integer that fits "+v.Kind().String(), tree)
		}
		v.SetUint(n)
	case v.CanFloat():
		n, err := number.Float64()
		if err != nil {
			return invalidJSON("must be a finite number", tree)
		}
		v.SetFloat(n)
	default:
		return unsupportedType(v)
	}
	return nil
}

var toStandardBase64 = strings.NewReplacer(
	"-", "+", "_", "/", " ", "", "\t", "", "\r", "", "\n", "",
)

func decodeBytes(tree any, v reflect.Value) *Violation {
	switch tree := tree.(type) {
	case []byte:
		v.SetBytes(tree)
		return nil
	case string:
		data, err := base64.StdEncoding.DecodeString(tree)
		if err != nil {
			text, encoding := toStandardBase64.Replace(tree), base64.RawStdEncoding
			if strings.HasSuffix(text, "=") {
				encoding = base64.StdEncoding
			}
			data, err = encoding.DecodeString(text)
		}
		if err == nil {
			v.SetBytes(data)
			return nil
		}
	}
	return invalidJSON("must be base64", tree)
}

func (dec *decoder) decodeList(tree any, v reflect.Value, rules *Rules) *Violation {
	items, ok := tree.([]any)
	if !ok {
		return NewViolation("", "must be a list")
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if violation := dec.decode(item, v.Index(i), rules.Item); violation != nil {
			return violation.atIndex(i)
		}
	}
	dec.drop(0)
	if dec.strict {
		return rules.checkItems(items)
	}
	return nil
}

func (dec *decoder) decodeMap(tree any, v reflect.Value, rules *Rules) *Violation {
	object, ok := tree.(Object)
	if !ok {
		return NewViolation("", "must be an object")
	}
	v.Set(reflect.MakeMapWithSize(v.Type(), len(object)))
	for _, name := range slices.Sorted(maps.Keys(object)) {
		key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		violation := dec.decode(name, key, rules.Key)
		if violation == nil {
			violation = dec.decode(object[name], item, rules.Item)
		}
		if violation != nil {
			return violation.at(name)
		}
		v.SetMapIndex(key, item)
	}
	dec.drop(0)
	if dec.strict {
		return rules.checkEntries(len(object))
	}
	return nil
}

// decodeStruct decodes a struct. If the object also has the tag of union, that key is skipped.
func (dec *decoder) decodeStruct(tree any, v reflect.Value, d, union *Definition) *Violation {
	object, ok := tree.(Object)
	if !ok {
		return invalidJSON("must be an object", tree)
	}
	hasExtras, unknown := false, len(object)
	if union != nil && !d.keys[union.TagKey] {
		unknown--
	}
	for i := range d.Constants {
		f := &d.Constants[i]
		if item, found := object[f.Key]; found {
			unknown--
			if violation := dec.decodeField(item, f.Rules.constant(), f); violation != nil {
				return violation.at(f.Key)
			}
		}
	}
	for i := range d.Fields {
		f := &d.Fields[i]
		item, found := object[f.Key]
		switch {
		case f.Extra:
			hasExtras = true
		case found:
			unknown--
			if violation := dec.decodeField(item, v.Field(i), f); violation != nil {
				return violation.at(f.Key)
			}
		case !f.Optional && !f.Omitted && !dec.ignores(f) && !dec.isChecked:
			return NewViolation(f.Key, "is missing")
		}
	}
	if hasExtras || d.Closed && dec.strict {
		return dec.decodeExtras(object, v, d, union)
	}
	dec.drop(unknown)
	return nil
}

func (dec *decoder) ignores(f *Field) bool {
	return f.WriteOnly && dec.isResponse
}

// decodeField decodes the value of a key that an object has.
func (dec *decoder) decodeField(tree any, v reflect.Value, f *Field) *Violation {
	switch {
	case dec.ignores(f):
		return nil
	case f.Null == NullIsKept && tree == nil:
		v.Addr().Interface().(writableCell).write(Null)
		return nil
	case f.Null == NullIsKept:
		v = v.Addr().Interface().(writableCell).write(Present)
	case f.Null == NullIsRefused && tree == nil:
		return NewViolation("", "must not be null")
	case tree == nil && f.Optional && f.Default == "":
		return nil
	}
	return dec.decode(tree, v, f.Rules)
}

// decodeExtras puts the keys that are not fields into the maps for extra keys.
func (dec *decoder) decodeExtras(object Object, v reflect.Value, d, union *Definition) *Violation {
	taken, unknown := make([]Object, len(d.Fields)), 0
	for key, item := range object {
		if d.keys[key] || union != nil && key == union.TagKey {
			continue
		}
		indexes := d.extraMapsFor(key)
		if len(indexes) == 0 {
			if unknown++; d.Closed && dec.strict {
				return NewViolation(key, "is not a field")
			}
		}
		for _, i := range indexes {
			if taken[i] == nil {
				taken[i] = Object{}
			}
			taken[i][key] = item
		}
	}
	for i, entries := range taken {
		if entries != nil {
			if violation := dec.decodeField(entries, v.Field(i), &d.Fields[i]); violation != nil {
				return violation
			}
		}
	}
	dec.drop(unknown)
	return nil
}

// extraMapsFor returns the indexes of the maps for extra keys that key belongs in: those whose
// constraints it meets, or else the one without constraints.
func (d *Definition) extraMapsFor(key string) []int {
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
