// This file has the iterators over a paged route.

package transport

import (
	"context"
	"fmt"
	"iter"
	"reflect"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// Pages yields each page. It calls the route first, and then the route next for each later page.
// If they are different routes, the argument of next has only the cursor.
func Pages[R any](
	ctx context.Context, settings Settings, first, next *Route, arg any,
) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		var none R
		err := eachPage(ctx, settings, first, next, arg, func(page reflect.Value) bool {
			return yield(page.Interface().(R), nil)
		})
		if err != nil {
			yield(none, err)
		}
	}
}

// Items is like [Pages], but yields the items of each page.
func Items[T any](
	ctx context.Context, settings Settings, first, next *Route, arg any,
) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		err := eachPage(ctx, settings, first, next, arg, func(page reflect.Value) bool {
			items, _ := fieldOf(page, first.Paging.Items).([]T)
			for _, item := range items {
				if !yield(item, nil) {
					return false
				}
			}
			return true
		})
		if err != nil {
			yield(none, err)
		}
	}
}

// eachPage passes each page to use, until that returns false or there are no more pages.
func eachPage(
	ctx context.Context, settings Settings, first, next *Route, arg any,
	use func(reflect.Value) bool,
) error {
	seen := map[string]bool{}
	for route, paging := first, first.Paging; ; route = next {
		page := route.Response.Codec.zero()
		a, err := call(ctx, settings(), route, arg, nil, page.Addr().Interface())
		if err != nil {
			return err
		}
		// These are read first, because the caller may change the page.
		cursor, more := fieldOf(page, paging.Cursor), fieldOf(page, paging.More)
		isLast := more == false || more == nil && paging.EndsByDefault
		if !use(page) || cursor == nil || cursor == "" || isLast {
			return nil
		}
		// Without this, a server that repeats a cursor would be called forever.
		text := fmt.Sprint(cursor)
		if seen[text] {
			const reason = "repeats the cursor of an earlier page"
			return &stone.DecodeError{Response: a.response, Reason: reason}
		}
		seen[text] = true
		following := reflect.New(next.Request.Codec.zero().Type().Elem())
		if next == first {
			following.Elem().Set(first.Request.argument(arg).Elem())
		}
		wire.SetField(following.Elem().FieldByName(paging.Param), reflect.ValueOf(cursor))
		arg = following.Interface()
	}
}

// fieldOf returns nil for a field that is unset, or that the page does not have.
func fieldOf(page reflect.Value, name string) any {
	if field := wire.FieldValue(page.Elem().FieldByName(name)); field.IsValid() {
		return field.Interface()
	}
	return nil
}
