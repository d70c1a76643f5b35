// This file has the inside of stone.Clearable. That package imports this one, so its type can be
// recognised here only by the methods that it gains from embedding a Cell.

package wire

import "reflect"

// State is one of the three states of a clearable field.
type State uint8

// The states.
const (
	Absent State = iota
	Null
	Present
)

// Cell holds the state and the value of a clearable field.
type Cell[T any] struct {
	state State
	value T
}

// NewCell returns a cell with this state and value.
func NewCell[T any](state State, value T) Cell[T] {
	return Cell[T]{state, value}
}

// OpenCell returns the state and the value of a cell. It is not a method, which would become part
// of stone.Clearable.
func OpenCell[T any](c Cell[T]) (State, T) {
	return c.state, c.value
}

type readableCell interface {
	read() (State, reflect.Value)
}

type writableCell interface {
	write(State) reflect.Value
}

func (c Cell[T]) read() (State, reflect.Value) {
	return c.state, reflect.ValueOf(&c.value).Elem()
}

// write sets the state, and returns the variable for the value.
func (c *Cell[T]) write(state State) reflect.Value {
	c.state = state
	return reflect.ValueOf(&c.value).Elem()
}

// FieldValue returns what an optional, clearable or required field holds, or the zero Value if that
// is nothing.
func FieldValue(field reflect.Value) reflect.Value {
	if field.Kind() != reflect.Struct {
		return reflect.Indirect(field)
	}
	cell, isCell := field.Interface().(readableCell)
	if !isCell {
		return field
	}
	if state, value := cell.read(); state == Present {
		return value
	}
	return reflect.Value{}
}

// SetField gives an optional, clearable or required field a value.
func SetField(field, value reflect.Value) {
	if cell, isCell := field.Addr().Interface().(writableCell); isCell {
		field = cell.write(Present)
	} else if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	field.Set(value.Convert(field.Type()))
}
