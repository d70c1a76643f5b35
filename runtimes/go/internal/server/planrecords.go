// This file has the plans of structs.

package server

import (
	"reflect"

	"example.com/client/internal/wire"
)

// A struct with more fields has no plan of its own.
const plannedFields = 256

// fieldSet has a bit for each field, by its position in the plan.
type fieldSet [plannedFields / 64]uint64

func (s *fieldSet) has(at int) bool { return s[at>>6]&(1<<(at&63)) != 0 }
func (s *fieldSet) add(at int)      { s[at>>6] |= 1 << (at & 63) }

type recordPlan struct {
	fields    []fieldPlan
	positions map[string]int
	required  []int
}

type fieldPlan struct {
	*field
	label       string // its key in quotes, and a colon
	isForAll    bool   // true if it is sent in both directions, and for every caller
	index       int    // in the Go struct
	row         *wire.Field
	value       *plan
	constant    string // the JSON of one that has no field in the Go struct
	mayBeAbsent bool
}

func labelOf(key string) string {
	return string(wire.Print(key)) + ":"
}

// recordOf returns nil for a struct that has no plan of its own.
func (p *planner) recordOf(s *schema, t reflect.Type) *recordPlan {
	d := wire.DefinitionOf(t)
	if record := p.records[s]; record != nil || d == nil || len(s.Extras) > 0 || len(s.Fields) > plannedFields {
		return record
	}
	record := &recordPlan{fields: make([]fieldPlan, len(s.Fields)), positions: map[string]int{}}
	p.records[s] = record
	for at, f := range s.Fields {
		record.positions[f.Key] = at
		record.fields[at] = fieldPlan{field: f, label: labelOf(f.Key), isForAll: f.audience == audience{}}
		if record.fields[at].constant = f.Schema.JSON; f.Required {
			record.required = append(record.required, at)
		}
	}
	for index := range d.Fields {
		row, own := &d.Fields[index], t.Field(index).Type
		f := &record.fields[record.positions[row.Key]]
		if row.Null == wire.NullIsKept {
			own = wire.WriteCell(reflect.New(own).Elem(), wire.Present).Type()
		}
		f.index, f.row, f.value = index, row, p.planOf(f.Schema, own, row.Rules)
		f.mayBeAbsent = row.Optional || row.Omitted || row.WriteOnly
	}
	return record
}

func (p *recordPlan) read(r *reader, v reflect.Value) bool {
	var seen fieldSet
	return r.open('{') && p.readFields(r, v, &seen, true) && p.isWhole(r, &seen)
}

// readFields reads the rest of an object. It gives up on a field that has been seen.
func (p *recordPlan) readFields(r *reader, v reflect.Value, seen *fieldSet, isFirst bool) bool {
	for at := 0; !r.close('}'); at, isFirst = at+1, false {
		if !isFirst && !r.Take(',') {
			return false
		}
		// Keys mostly come in the order of the spec.
		if at == len(p.fields) || !r.TakeText(p.fields[at].label) {
			key, ok := r.String()
			var isKnown bool
			if at, isKnown = p.positions[string(key)]; !ok || !isKnown || !r.Take(':') {
				return false
			}
		}
		f := &p.fields[at]
		if seen.has(at) || !f.isForAll && !r.isSent(&f.audience) || !f.read(r, v) {
			return false
		}
		seen.add(at)
	}
	return true
}

func (p *recordPlan) isWhole(r *reader, seen *fieldSet) bool {
	for _, at := range p.required {
		if !seen.has(at) && r.isSent(&p.fields[at].audience) {
			return false
		}
	}
	return true
}

func (f *fieldPlan) read(r *reader, owner reflect.Value) bool {
	if f.row == nil {
		return r.TakeText(f.constant)
	}
	v, isClearable := owner.Field(f.index), f.row.Null == wire.NullIsKept
	if r.null() {
		if isClearable {
			wire.WriteCell(v, wire.Null)
		}
		return f.Schema.Nullable && f.row.Optional && f.row.Default == ""
	} else if isClearable {
		v = wire.WriteCell(v, wire.Present)
	}
	return f.value.read(r, v)
}

func (p *recordPlan) write(w *writer, v reflect.Value) bool {
	return w.add("{") && p.writeFields(w, v)
}

// writeFields writes the rest of an object.
func (p *recordPlan) writeFields(w *writer, v reflect.Value) bool {
	if w.depth++; w.depth > plannedDepth {
		return false
	}
	for at := range p.fields {
		if f := &p.fields[at]; (f.isForAll || w.isSent(&f.audience)) && !f.write(w, v) {
			return false
		}
	}
	w.depth--
	return w.end('}')
}

func (f *fieldPlan) write(w *writer, owner reflect.Value) bool {
	if f.row == nil {
		return w.add(f.label) && w.add(f.constant) && w.add(",")
	}
	state, v := wire.Present, owner.Field(f.index)
	if f.row.Null == wire.NullIsKept {
		state, v = wire.ReadCell(v)
	} else if f.mayBeAbsent && wire.IsNil(v) {
		if state = wire.Absent; f.row.Null == wire.NullIsWritten {
			state = wire.Null
		}
	}
	switch state {
	case wire.Absent:
		return !f.Required
	case wire.Null:
		return f.Schema.Nullable && w.add(f.label) && w.add("null,")
	}
	return w.add(f.label) && f.value.write(w, v) && w.add(",")
}
