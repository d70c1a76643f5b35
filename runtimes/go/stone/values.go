// This file has the types of values that the standard library lacks.

package stone

import (
	"fmt"
	"io"

	"example.com/client/internal/wire"
)

// Decimal is an exact decimal number in plain notation, such as "-12.50". It keeps its trailing
// zeros. For arithmetic, parse it with [math/big.Rat.SetString] or a decimal library.
type Decimal string

func init() {
	wire.Register([]wire.Definition{{Type: (*Decimal)(nil), Style: wire.Decimal}})
}

// Clearable is a field that is absent, null, or has a value. The zero value is absent, and is not
// sent. [Set] and [Null] make the others.
type Clearable[T any] struct {
	wire.Cell[T]
}

// Set returns a [Clearable] that has a value.
func Set[T any](value T) Clearable[T] {
	return Clearable[T]{wire.NewCell(wire.Present, value)}
}

// Null returns a [Clearable] that is sent as null. In a patch, that clears the field.
func Null[T any]() Clearable[T] {
	var none T
	return Clearable[T]{wire.NewCell(wire.Null, none)}
}

// Get returns the value, and whether there is one.
func (c Clearable[T]) Get() (T, bool) {
	state, value := wire.OpenCell(c.Cell)
	return value, state == wire.Present
}

// IsNull reports whether c is null.
func (c Clearable[T]) IsNull() bool {
	state, _ := wire.OpenCell(c.Cell)
	return state == wire.Null
}

// IsZero reports whether c is absent.
func (c Clearable[T]) IsZero() bool {
	state, _ := wire.OpenCell(c.Cell)
	return state == wire.Absent
}

// Format prints the value, "null" or "absent".
func (c Clearable[T]) Format(f fmt.State, verb rune) {
	switch value, isSet := c.Get(); {
	case isSet:
		fmt.Fprintf(f, fmt.FormatString(f, verb), value)
	case c.IsNull():
		_, _ = io.WriteString(f, "null")
	default:
		_, _ = io.WriteString(f, "absent")
	}
}

// MarshalJSON returns the value's JSON, or null. An absent value has no JSON and is an error, so in
// a struct of your own, give the field the option omitzero.
func (c Clearable[T]) MarshalJSON() ([]byte, error) {
	switch value, isSet := c.Get(); {
	case isSet:
		return Marshal(value)
	case c.IsNull():
		return []byte("null"), nil
	}
	return nil, &ValidationError{Reason: "is absent, and so has no JSON"}
}

// UnmarshalJSON sets c to null or to a value.
func (c *Clearable[T]) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		*c = Null[T]()
		return nil
	}
	var value T
	if err := Unmarshal(data, &value); err != nil {
		return err
	}
	*c = Set(value)
	return nil
}
