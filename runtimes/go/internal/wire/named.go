// This file encodes and decodes the named types that are not structs or interfaces: enums,
// decimals, and the members of choices that are strings, lists and the like.

package wire

import (
	"reflect"
	"regexp"
	"strconv"
)

var decimalSyntax = regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?$`)

// predeclared has the scalar type of each kind. Most values have one of these, and comparing with
// it is quicker than asking for a type's package.
var predeclared = [reflect.UnsafePointer + 1]reflect.Type{
	reflect.Bool:    reflect.TypeFor[bool](),
	reflect.Int32:   reflect.TypeFor[int32](),
	reflect.Int64:   reflect.TypeFor[int64](),
	reflect.Uint32:  reflect.TypeFor[uint32](),
	reflect.Uint64:  reflect.TypeFor[uint64](),
	reflect.Float64: reflect.TypeFor[float64](),
	reflect.String:  reflect.TypeFor[string](),
}

// isNamed reports whether v has a type that a package declares, unlike string or []string.
func isNamed(v reflect.Value) bool {
	t := v.Type()
	return t != predeclared[v.Kind()] && t.PkgPath() != ""
}

// checkNamed checks an enum or a decimal. Any other value passes.
func checkNamed(v reflect.Value) *Violation {
	switch d := definitionOf(v.Type()); {
	case d == nil:
	case d.Style == Decimal && !decimalSyntax.MatchString(v.String()):
		return invalidValue(`must be a decimal such as "-12.50"`, v.String())
	case d.Style == PlainEnum && !d.Open && !d.hasMember(v):
		return invalidValue("must be one of "+d.tags(), v.Interface())
	}
	return nil
}

// hasMember reports whether the spec lists v, a value of the enum d.
func (d *Definition) hasMember(v reflect.Value) bool {
	if v.CanInt() {
		return d.byTag[strconv.FormatInt(v.Int(), 10)] != nil
	}
	return d.byTag[v.String()] != nil
}

// isForgottenEnum reports whether a request has a field v that is an enum which was never set. An
// open enum would otherwise send its zero value as one that is newer than the spec.
func (e encoder) isForgottenEnum(v reflect.Value) bool {
	if !e.isRequest || v.Kind() != reflect.String && v.Kind() != reflect.Int64 || !v.IsZero() {
		return false
	}
	d := definitionOf(v.Type())
	return d != nil && d.Style == PlainEnum && !d.hasMember(v)
}
