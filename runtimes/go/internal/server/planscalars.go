// This file has the plans of values that contain no others.

package server

import (
	"encoding/base64"
	"reflect"
	"strconv"
	"time"

	"example.com/client/internal/jsontext"
	"example.com/client/internal/wire"
)

// scalarPlan returns nil for a type that has none.
func scalarPlan(s *schema, t reflect.Type) *plan {
	limits, zero := s.Constraints, reflect.Zero(t)
	switch {
	case limits != nil && limits.isExact():
	case s.Kind == "string" && t.Kind() == reflect.String:
		return stringPlan(limits)
	case s.Kind == "float" && t.Kind() == reflect.Float64:
		return floatPlan(limits)
	case s.Kind == "integer" && !s.AsString && (zero.CanInt() || zero.CanUint()):
		return integerPlan(s, zero.CanInt())
	case limits != nil:
	case s.Kind == "boolean" && t.Kind() == reflect.Bool:
		return &plan{readBoolean, writeBoolean}
	case s.Kind == "enum" && t.Kind() == reflect.String:
		return enumPlan(s)
	case s.Kind == "bytes" && t == reflect.TypeFor[[]byte]():
		return &plan{readBytes, writeBytes}
	case s.time != nil && t == reflect.TypeFor[time.Time]():
		return timePlan(s.time)
	}
	return nil
}

func (w *writer) addString(text string) (ok bool) {
	w.out, ok = jsontext.AppendString(w.out, text)
	return ok
}

func stringPlan(limits *rules) *plan {
	return &plan{
		func(r *reader, v reflect.Value) bool {
			content, ok := r.String()
			text := r.Keep(content)
			v.SetString(text)
			return ok && (limits == nil || limits.checkText(text) == nil)
		},
		func(w *writer, v reflect.Value) bool {
			text := v.String()
			return w.addString(text) && (limits == nil || limits.checkText(text) == nil)
		},
	}
}

func floatPlan(limits *rules) *plan {
	return &plan{
		func(r *reader, v reflect.Value) bool {
			text, _ := r.Number()
			n, err := strconv.ParseFloat(string(text), 64)
			v.SetFloat(n)
			return err == nil && (limits == nil || limits.checkFloat(n) == nil)
		},
		func(w *writer, v reflect.Value) (ok bool) {
			w.out, ok = jsontext.AppendFloat(w.out, v.Float())
			return ok && (limits == nil || limits.checkFloat(v.Float()) == nil)
		},
	}
}

// integerPlan relies on the schema's bounds, which are within those of the Go type.
func integerPlan(s *schema, isSigned bool) *plan {
	isWithin := func(n integer) bool { return !n.isBelow(s.least) && !s.most.isBelow(n) }
	return &plan{
		func(r *reader, v reflect.Value) bool {
			text, isInteger := r.Number()
			if !isInteger {
				return false
			}
			n := parseInteger(text)
			if !isSigned {
				v.SetUint(n.size)
			} else if n.isNegative {
				v.SetInt(-int64(n.size))
			} else {
				v.SetInt(int64(n.size))
			}
			return isWithin(n)
		},
		func(w *writer, v reflect.Value) bool {
			var n integer
			if !isSigned {
				n.size = v.Uint()
			} else if n.size = uint64(v.Int()); v.Int() < 0 {
				n.size, n.isNegative = -n.size, true
				w.add("-")
			}
			w.out = strconv.AppendUint(w.out, n.size, 10)
			return isWithin(n)
		},
	}
}

func readBoolean(r *reader, v reflect.Value) bool {
	if r.Peek() != 't' {
		return r.TakeText("false")
	}
	v.SetBool(true)
	return r.TakeText("true")
}

func writeBoolean(w *writer, v reflect.Value) bool {
	return w.add(strconv.FormatBool(v.Bool()))
}

func enumPlan(s *schema) *plan {
	return &plan{
		func(r *reader, v reflect.Value) bool {
			tag, ok := r.String()
			m := s.byTag[string(tag)]
			if !ok || m == nil || r.isOmitted(&m.audience) {
				return false
			}
			v.SetString(m.Tag)
			return true
		},
		func(w *writer, v reflect.Value) bool {
			m := s.byTag[v.String()]
			return m != nil && !w.isOmitted(&m.audience) && w.addString(m.Tag)
		},
	}
}

func readBytes(r *reader, v reflect.Value) bool {
	text, ok := r.String()
	data, err := base64.StdEncoding.AppendDecode([]byte{}, text)
	v.SetBytes(data)
	return ok && err == nil
}

func writeBytes(w *writer, v reflect.Value) bool {
	w.out = base64.StdEncoding.AppendEncode(append(w.out, '"'), v.Bytes())
	return w.add(`"`)
}

func timePlan(format *wire.Rules) *plan {
	return &plan{
		func(r *reader, v reflect.Value) bool {
			text, ok := r.String()
			t, violation := wire.ParseTime(string(text), format)
			v.Set(reflect.ValueOf(t))
			return ok && violation == nil
		},
		func(w *writer, v reflect.Value) bool {
			tree, violation := wire.EncodeAnswer(v, format, nil)
			text, _ := tree.(string)
			// Not every time can be read back from every format.
			if violation == nil && format.Format != "" {
				_, violation = wire.ParseTime(text, format)
			}
			return violation == nil && w.addString(text)
		},
	}
}
