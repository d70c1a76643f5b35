// This file has the iterators over a paged route.

package transport

import (
	"context"
	"iter"
	"reflect"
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
			list := first.Paging.itemsOf(page)
			if !list.IsValid() {
				return true
			}
			for _, item := range list.Interface().([]T) {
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
	p := pager{
		Paging: &first.Paging, config: settings(), route: first, next: next, arg: arg,
		seen: map[string]bool{},
	}
	for {
		page, a, err := p.fetch(ctx)
		if err != nil {
			return err
		}
		// This comes first, because the caller may change the page.
		hasMore, err := p.advance(page, a)
		if !use(page) {
			return nil
		}
		if !hasMore {
			return err
		}
	}
}
