// This file has the plans of unions that have tags, and of structs with subtypes.

package server

import (
	"reflect"

	"example.com/client/internal/wire"
)

// unionPlan has the usual cases. Any other, and an object whose tag is not first, goes through the
// checker.
type unionPlan struct {
	schema   *schema
	tagLabel string
	byTag    map[string]*casePlan
	byType   map[reflect.Type]*casePlan
	general  *plan
}

// casePlan has a record, a value, or neither for a void tag.
type casePlan struct {
	*member
	goType     reflect.Type // the struct that implements the union's interface
	quoted     string
	isNullable bool
	record     *recordPlan // for keys beside the tag
	value      *plan       // for a value under the tag
}

func (p *planner) unionOf(s *schema, t reflect.Type) *plan {
	if known := p.unions[s]; known != nil {
		return known
	}
	u := &unionPlan{s, labelOf(s.TagKey), map[string]*casePlan{}, map[reflect.Type]*casePlan{}, generalPlan(s, nil)}
	p.unions[s] = &plan{u.read, u.write}
	for _, row := range wire.DefinitionOf(t).Cases {
		if c := p.caseOf(s, &row); c != nil {
			u.byTag[row.Tag], u.byType[reflect.TypeOf(row.Type)] = c, c
		}
	}
	return p.unions[s]
}

// caseOf returns nil for a case that has no plan of its own.
func (p *planner) caseOf(s *schema, row *wire.Case) *casePlan {
	m, t := s.byTag[row.Tag], reflect.TypeOf(row.Type).Elem()
	c := &casePlan{member: m, goType: t, quoted: string(wire.Print(m.Tag))}
	switch c.isNullable = m.Schema != nil && m.Schema.Nullable; {
	case m.Schema == nil && t.NumField() == 0:
		return c
	case s.Kind == "family":
		c.record = p.recordOf(m.Schema, t)
	case m.Schema == nil || t.NumField() == 0 || m.Tag == s.TagKey || m.Schema.Kind == "any":
	case m.IsFlat:
		c.record = p.recordOf(m.Schema.core(), t.Field(0).Type.Elem())
	default:
		c.value = p.planOf(m.Schema, t.Field(0).Type, row.Rules)
		return c
	}
	if c.record == nil || m.Schema.core().byKey[s.TagKey] != nil {
		return nil
	}
	return c
}

func (u *unionPlan) read(r *reader, v reflect.Value) bool {
	var c *casePlan
	start, depth, isBare := r.At, r.depth, u.schema.Kind == "enum"
	if isBare || r.open('{') && r.TakeText(u.tagLabel) {
		if tag, ok := r.String(); ok {
			c = u.byTag[string(tag)]
		}
	}
	if c == nil || r.isOmitted(&c.audience) {
		r.At, r.depth = start, depth
		return u.general.read(r, v)
	}
	pointer := reflect.New(c.goType)
	v.Set(pointer)
	switch v = pointer.Elem(); {
	case isBare:
		return true
	case c.record == nil && c.value == nil:
		return r.close('}')
	case c.isNullable && r.close('}'):
		return true
	case c.value != nil:
		return r.Take(',') && r.TakeText(c.quoted) && r.Take(':') && c.value.read(r, v.Field(0)) && r.close('}')
	case c.IsFlat:
		v.Field(0).Set(reflect.New(v.Field(0).Type().Elem()))
		v = v.Field(0).Elem()
	}
	var seen fieldSet
	return c.record.readFields(r, v, &seen, false) && c.record.isWhole(r, &seen)
}

func (u *unionPlan) write(w *writer, v reflect.Value) bool {
	if wire.IsNil(v) || w.depth > plannedDepth {
		return false
	}
	c := u.byType[v.Elem().Type()]
	if c == nil || w.isOmitted(&c.audience) {
		return u.general.write(w, v)
	} else if u.schema.Kind == "enum" {
		return w.add(c.quoted)
	}
	w.out = append(append(append(append(w.out, '{'), u.tagLabel...), c.quoted...), ',')
	switch v = v.Elem().Elem(); {
	case c.record == nil && c.value == nil, c.isNullable && wire.IsNil(v.Field(0)):
		return w.end('}')
	case c.value != nil:
		w.depth++
		ok := w.add(c.quoted) && w.add(":") && c.value.write(w, v.Field(0))
		w.depth--
		return ok && w.add("}")
	case c.IsFlat:
		return !v.Field(0).IsNil() && c.record.writeFields(w, v.Field(0).Elem())
	}
	return c.record.writeFields(w, v)
}
