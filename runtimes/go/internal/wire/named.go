// This file encodes and decodes the named types that are not structs or interfaces: enums,
// decimals, and the members of choices that are strings, lists and the like.

package wire

import (
	"reflect"
	"regexp"
	"strconv"
)

var decimalSyntax = regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?$`)

// isNamed reports whether v has a type that a package declares, unlike string or []string.
func isNamed(v reflect.Value) bool {
	return v.Type().PkgPath() != ""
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
