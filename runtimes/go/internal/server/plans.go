// This file compiles plans, which read and write values in one pass over their JSON.
//
// A plan takes only what is plainly valid, and never says what is wrong: if it gives up, the whole
// value goes through the checker instead. A type without a plan of its own has one that sends only
// that part through the checker.

package server

import (
	"cmp"
	"reflect"
	"slices"
	"sync"

	"example.com/client/internal/jsontext"
	"example.com/client/internal/wire"
)

// plan is for one schema and one Go type. Its read needs a variable that has the zero value.
type plan struct {
	read  func(r *reader, v reflect.Value) bool
	write func(w *writer, v reflect.Value) bool
}

type reader struct {
	jsontext.Scanner
	checker
	depth int // how many more arrays and objects may be opened
}

// open passes the bracket that starts an array or an object.
func (r *reader) open(bracket byte) bool {
	r.depth--
	return r.depth >= 0 && r.Take(bracket)
}

// close passes the bracket that ends an array or an object, if it comes next.
func (r *reader) close(bracket byte) bool {
	if !r.Take(bracket) {
		return false
	}
	r.depth++
	return true
}

func (r *reader) null() bool {
	return r.Peek() == 'n' && r.TakeText("null")
}

// A plan gives up on a deeper answer, which may contain itself.
const plannedDepth = 1000

type writer struct {
	checker
	out     []byte
	depth   int
	closers *[]func()
}

func (w *writer) add(text string) bool {
	w.out = append(w.out, text...)
	return true
}

// end closes an array or an object, in which each item has been followed by a comma.
func (w *writer) end(bracket byte) bool {
	if last := len(w.out) - 1; w.out[last] == ',' {
		w.out[last] = bracket
	} else {
		w.out = append(w.out, bracket)
	}
	return true
}

// planner keeps the plans of structs and unions, which may contain themselves.
type planner struct {
	lock    sync.Mutex
	records map[*schema]*recordPlan
	unions  map[*schema]*plan
}

func rulesOrNone(rules *wire.Rules) *wire.Rules {
	return cmp.Or(rules, &wire.Rules{})
}

// planOf returns the plan for the Go type t, which has these rules in the client's tables.
func (p *planner) planOf(s *schema, t reflect.Type, rules *wire.Rules) *plan {
	rules = rulesOrNone(rules)
	inner := p.ownPlan(s, t, rules)
	if inner == nil {
		return generalPlan(s, rules)
	} else if !s.Nullable || !rules.Nullable {
		return inner
	}
	return &plan{
		func(r *reader, v reflect.Value) bool { return r.null() || inner.read(r, v) },
		func(w *writer, v reflect.Value) bool { return wire.IsNil(v) && w.add("null") || inner.write(w, v) },
	}
}

// ownPlan returns nil if there is none. The plan takes no null.
func (p *planner) ownPlan(s *schema, t reflect.Type, rules *wire.Rules) *plan {
	if t.Kind() == reflect.Pointer {
		return pointerPlan(t.Elem(), p.ownPlan(s, t.Elem(), rules))
	} else if s.To != nil && s.Constraints != nil {
		return nil
	}
	limits := s.Constraints
	switch s = s.core(); {
	case s.Kind == "record":
		if record := p.recordOf(s, t); record != nil {
			return &plan{record.read, record.write}
		}
		return nil
	case t.Kind() == reflect.Interface && (s.Kind == "tagged" || s.Kind == "family" || s.Kind == "enum"):
		return p.unionOf(s, t)
	case s.Kind == "list" && t.Kind() == reflect.Slice && (limits == nil || !limits.Unique):
		return listPlan(t, p.planOf(s.Item, t.Elem(), rules.Item), limits)
	case s.Kind == "map" && t.Kind() == reflect.Map && t.Key().Kind() == reflect.String:
		return mapPlan(t, p.planOf(s.Key, t.Key(), rules.Key), p.planOf(s.Item, t.Elem(), rules.Item), limits)
	}
	return scalarPlan(s, t)
}

func generalPlan(s *schema, rules *wire.Rules) *plan {
	return &plan{
		func(r *reader, v reflect.Value) bool {
			tree, err := r.Tree(r.depth)
			if err != nil {
				return false
			}
			check := r.checker
			tree, f := check.checked(s, tree)
			return f == nil && wire.DecodeChecked(tree, v, rules) == nil
		},
		func(w *writer, v reflect.Value) bool {
			tree, violation := wire.EncodeAnswer(v, rules, w.closers)
			if violation != nil {
				return false
			}
			check := w.checker
			tree, f := check.checked(s, tree)
			w.out = append(w.out, wire.Print(tree)...)
			return f == nil
		},
	}
}

func pointerPlan(to reflect.Type, inner *plan) *plan {
	if inner == nil {
		return nil
	}
	return &plan{
		func(r *reader, v reflect.Value) bool {
			pointer := reflect.New(to)
			v.Set(pointer)
			return inner.read(r, pointer.Elem())
		},
		func(w *writer, v reflect.Value) bool { return !v.IsNil() && inner.write(w, v.Elem()) },
	}
}

func listPlan(t reflect.Type, item *plan, limits *rules) *plan {
	empty := reflect.MakeSlice(t, 0, 0)
	return &plan{
		func(r *reader, v reflect.Value) bool {
			if !r.open('[') {
				return false
			}
			count := 0
			for ; !r.close(']'); count++ {
				if count == v.Cap() {
					v.Grow(max(count, 2))
				}
				if v.SetLen(count + 1); count > 0 && !r.Take(',') || !item.read(r, v.Index(count)) {
					return false
				}
			}
			if count == 0 {
				v.Set(empty)
			}
			return limits == nil || limits.checkItems(count) == nil
		},
		func(w *writer, v reflect.Value) bool {
			w.add("[")
			count := v.Len()
			for i := range count {
				if !item.write(w, v.Index(i)) {
					return false
				}
				w.add(",")
			}
			return w.end(']') && (limits == nil || limits.checkItems(count) == nil)
		},
	}
}

func mapPlan(t reflect.Type, key, item *plan, limits *rules) *plan {
	return &plan{
		func(r *reader, v reflect.Value) bool {
			if !r.open('{') {
				return false
			}
			v.Set(reflect.MakeMap(t))
			name, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
			for !r.close('}') {
				if value.SetZero(); v.Len() > 0 && !r.Take(',') || r.Peek() != '"' ||
					!key.read(r, name) || !r.Take(':') || !item.read(r, value) {
					return false
				}
				v.SetMapIndex(name, value)
			}
			return limits == nil || limits.checkEntries(v.Len()) == nil
		},
		func(w *writer, v reflect.Value) bool {
			w.add("{")
			names := v.MapKeys()
			slices.SortFunc(names, func(a, b reflect.Value) int { return cmp.Compare(a.String(), b.String()) })
			for _, name := range names {
				if !(key.write(w, name) && w.add(":") && item.write(w, v.MapIndex(name)) && w.add(",")) {
					return false
				}
			}
			return w.end('}') && (limits == nil || limits.checkEntries(len(names)) == nil)
		},
	}
}
