// This file has the inside of stone.Stream. That package imports this one, so its type can be
// recognised here only by the methods that it gains from embedding a Feed.

package wire

import (
	"errors"
	"io"
	"iter"
	"reflect"
	"sync"
)

// StreamText is how a stream is printed, since printing must not read it.
const StreamText = "<stream>"

// ErrStreamUsed is stone.ErrStreamUsed.
var ErrStreamUsed = errors.New("the stream has already been read or closed")

// Source stands for a stream's connection in the tree of a response. It has only functions, which
// hide the call's credentials from code that prints a value's fields.
type Source struct {
	Next  func(item reflect.Value) error // sets item, or returns io.EOF at the end
	Close func()                         // may be called at any time, and more than once
	items any                            // in place of Next, the iter.Seq2 that a server's handler gave
}

// Feed holds a stream's connection, or else its items.
type Feed[T any] struct {
	lock   sync.Mutex
	items  []T
	source *Source
	isUsed bool
}

// FillFeed makes f a feed of items in memory. Like the two functions below it is not a method,
// which would become part of stone.Stream.
func FillFeed[T any](f *Feed[T], items []T) {
	f.set(items, nil)
}

// CloseFeed releases the connection of f, if it has one.
func CloseFeed[T any](f *Feed[T]) {
	if _, source, _ := f.take(); source != nil {
		source.Close()
	}
}

// ReadFeed passes each item to use until that returns false, and then releases the connection.
func ReadFeed[T any](f *Feed[T], use func(T) bool) error {
	items, source, wasUsed := f.take()
	if source == nil {
		for _, item := range items {
			if !use(item) {
				break
			}
		}
		return nil
	}
	if wasUsed {
		return ErrStreamUsed
	}
	defer source.Close()
	if items, ok := source.items.(iter.Seq2[T, error]); ok {
		for item, err := range items {
			if err != nil || !use(item) {
				return err
			}
		}
		return nil
	}
	var item T
	for target := reflect.ValueOf(&item).Elem(); ; {
		if err := source.Next(target); err == io.EOF {
			return nil
		} else if err != nil || !use(item) {
			return err
		}
	}
}

func (f *Feed[T]) set(items []T, source *Source) {
	f.lock.Lock()
	defer f.lock.Unlock()
	f.items, f.source, f.isUsed = items, source, false
}

// take returns what f holds, and whether that was taken before.
func (f *Feed[T]) take() (items []T, source *Source, wasUsed bool) {
	f.lock.Lock()
	defer f.lock.Unlock()
	wasUsed, f.isUsed = f.isUsed, true
	return f.items, f.source, wasUsed
}

func (f *Feed[T]) isInMemory() bool {
	f.lock.Lock()
	defer f.lock.Unlock()
	return f.source == nil
}

type anyFeed interface {
	decode(dec *decoder, tree any, rules *Rules) *Violation
	encode(e encoder, rules *Rules) (any, *Violation)
}

// feedIn returns the feed of v if that is a stone.Stream, and otherwise nil.
func feedIn(v reflect.Value) (feed anyFeed) {
	if v.CanAddr() && v.CanInterface() {
		feed, _ = v.Addr().Interface().(anyFeed)
	}
	return feed
}

func (f *Feed[T]) decode(dec *decoder, tree any, rules *Rules) *Violation {
	if source, isStreamed := tree.(*Source); isStreamed {
		f.set(nil, source)
		return nil
	}
	var items []T
	violation := dec.decodeList(tree, reflect.ValueOf(&items).Elem(), rules)
	f.set(items, nil)
	return violation
}

func (f *Feed[T]) encode(e encoder, rules *Rules) (any, *Violation) {
	if e.purpose == show {
		return StreamText, nil
	}
	if e.purpose == answer {
		*e.closers = append(*e.closers, func() { CloseFeed(f) })
		return Items(func(use func(reflect.Value) bool) error {
			return ReadFeed(f, func(item T) bool { return use(reflect.ValueOf(&item).Elem()) })
		}), nil
	}
	if e.purpose == compare && !f.isInMemory() {
		return nil, NewViolation("", "can be read only once")
	}
	var items []T
	err := ReadFeed(f, func(item T) bool {
		items = append(items, item)
		return true
	})
	if err != nil {
		return nil, &Violation{rule: "could not be read: " + err.Error(), Cause: err}
	}
	f.set(items, nil)
	return e.encodeList(reflect.ValueOf(items), rules)
}
