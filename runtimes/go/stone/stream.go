// This file has the Go type of http.Events and http.Lines.

package stone

import (
	"fmt"
	"io"
	"iter"

	"example.com/client/internal/wire"
)

// ErrStreamUsed is the error of reading a [Stream] a second time, or after it was closed.
var ErrStreamUsed = wire.ErrStreamUsed

// Stream is values that arrive one by one, as server-sent events or as JSON lines. Range over
// [Stream.All], or else close it. It lasts no longer than the context of its call.
type Stream[T any] struct {
	wire.Feed[T]
}

// StreamOf returns a stream of items in memory, which can be read any number of times.
func StreamOf[T any](items ...T) *Stream[T] {
	s := &Stream[T]{}
	wire.FillFeed(&s.Feed, items)
	return s
}

// All yields each value as soon as it has arrived, and stops after an error. Leaving the loop in any
// way closes the stream, so it can be read only once.
func (s *Stream[T]) All() iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if err := wire.ReadFeed(&s.Feed, func(item T) bool { return yield(item, nil) }); err != nil {
			var none T
			yield(none, err)
		}
	}
}

// Close releases the connection, and always returns nil. Any goroutine may call it; a loop that is
// still reading gets an error in which [errors.Is] finds context.Canceled.
func (s *Stream[T]) Close() error {
	wire.CloseFeed(&s.Feed)
	return nil
}

// Format prints "<stream>" and reads nothing, whatever the verb.
func (s *Stream[T]) Format(f fmt.State, _ rune) {
	_, _ = io.WriteString(f, wire.StreamText)
}

// MarshalJSON returns the values as a list. It reads the stream to its end, and keeps them in memory.
func (s *Stream[T]) MarshalJSON() ([]byte, error) {
	return Marshal(s)
}

// UnmarshalJSON makes s a stream of a list's items in memory.
func (s *Stream[T]) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var items []T
	if err := Unmarshal(data, &items); err != nil {
		return err
	}
	wire.CloseFeed(&s.Feed)
	wire.FillFeed(&s.Feed, items)
	return nil
}
