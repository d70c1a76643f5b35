// This file decodes values for which it matters whether the spec knows them: text that can be read
// in several ways, and errors that share a status.

package wire

import "reflect"

// Readings is a node of a response's tree for text that can stand for any of several trees. The
// first that fits is taken, and the text itself if none does.
type Readings struct {
	Text  string
	Trees []any
}

func (dec *decoder) decodeReadings(r *Readings, v reflect.Value, rules *Rules) *Violation {
	for _, tree := range r.Trees {
		fresh := reflect.New(v.Type()).Elem()
		if dec.decode(tree, fresh, rules) == nil && IsKnown(fresh) {
			v.Set(fresh)
			return nil
		}
	}
	// A catch-all keeps a number as a number.
	if len(r.Trees) > 0 && isScalar(r.Trees[0]) && dec.decode(r.Trees[0], v, rules) == nil {
		return nil
	}
	return dec.decode(r.Text, v, rules)
}

// MarshalJSON returns the text, for an error's message.
func (r *Readings) MarshalJSON() ([]byte, error) {
	return Print(r.Text), nil
}

// IsKnown is false for the catch-all of a union, a choice or a struct with subtypes, and for a
// value that an enum does not list.
func IsKnown(v reflect.Value) bool {
	switch d := definitionOf(v.Type()); {
	case d == nil:
		return true
	case d.Style == PlainEnum:
		return d.hasMember(v)
	default:
		return v.Kind() != reflect.Interface || v.IsNil() ||
			v.Elem().Type() != reflect.TypeOf(d.Other)
	}
}

// Rejections has the name of the type of the wrapped error that any route can give with a status.
// It is set while packages are initialised.
var Rejections map[int]string

// DecodeRejection sets v from the body of a response, if v has the type that the status stands for.
func DecodeRejection(status int, body []byte, v reflect.Value) bool {
	t := v.Type()
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if d := definitionOf(t); d == nil || d.Name == "" || d.Name != Rejections[status] {
		return false
	}
	tree, _ := Parse(body)
	envelope, _ := tree.(Object)
	return DecodeResponse(envelope["error"], v, nil) == nil
}
