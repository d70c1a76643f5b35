// This file works out, from one page, the call for the next.

package transport

import (
	"context"
	"fmt"
	"math/big"
	"net/url"
	"reflect"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// followLink is advance for paging by link. It is set by links.go, which only a module with such
// paging has.
var followLink func(p *pager, page reflect.Value, a *attempt) (bool, error)

// pager has the call that fetches the next page.
type pager struct {
	*Paging
	config      *stone.Config
	route, next *Route
	arg         any
	home        *url.URL        // the URL that the argument gives
	link        *url.URL        // if set, it replaces home
	seen        map[string]bool // the cursors, keys or URLs so far
}

func (p *pager) fetch(ctx context.Context) (reflect.Value, *attempt, error) {
	page := p.route.Response.Codec.zero()
	r, violation := prepare(p.route, p.config.BaseURL, p.arg, nil)
	if violation != nil {
		return page, nil, validationError(p.route, violation)
	}
	if p.home = r.url; p.link != nil {
		r.url = p.link
	}
	a, err := r.run(ctx, p.config, p.route, func(a *attempt) error {
		return a.receive(p.route, page.Addr().Interface())
	})
	return page, a, err
}

// advance prepares the call for the page after the one that a received. It returns false if there
// is none, with an error unless that page is the last.
func (p *pager) advance(page reflect.Value, a *attempt) (bool, error) {
	if more := fieldAt(page, p.MoreIn, p.More); more.IsValid() && !more.Bool() ||
		!more.IsValid() && p.EndsByDefault {
		return false, nil
	}
	items, count := p.itemsOf(page), 0
	if items.IsValid() {
		count = items.Len()
	}
	switch p.Kind {
	case PagingKindLink:
		return followLink(p, page, a)
	case PagingKindOffset, PagingKindNumber:
		return p.countOn(fieldAt(page, p.BoundIn, p.Bound), count)
	case PagingKindAfter:
		if count == 0 {
			return false, nil
		}
		key := fieldAt(items.Index(count-1), p.CursorIn, p.Cursor)
		if isBlank(key) {
			return false, pageError(a, "ends with an item that has no key for the next page")
		}
		return p.passOn(key, "key", a)
	}
	if cursor := fieldAt(page, p.CursorIn, p.Cursor); !isBlank(cursor) {
		return p.passOn(cursor, "cursor", a)
	}
	return false, nil
}

// passOn puts a cursor or a key into the next call.
func (p *pager) passOn(value reflect.Value, noun string, a *attempt) (bool, error) {
	if err := p.remember(fmt.Sprint(value), noun, a); err != nil {
		return false, err
	}
	wire.SetField(p.nextParam(), value)
	return true, nil
}

// remember fails for text that it was given before, or the server would be called forever.
func (p *pager) remember(text, noun string, a *attempt) error {
	if p.seen[text] {
		return pageError(a, "repeats the "+noun+" of an earlier page")
	}
	p.seen[text] = true
	return nil
}

// countOn puts the next offset or number into the next call, after a page of count items.
func (p *pager) countOn(bound reflect.Value, count int) (bool, error) {
	param, at := p.nextParam(), big.NewInt(p.First)
	if given := wire.FieldValue(param); given.IsValid() {
		at = bigInt(given)
	}
	next, isLast := new(big.Int), count == 0
	if p.Kind == PagingKindOffset {
		next.Add(at, big.NewInt(int64(count)))
		isLast = isLast || bound.IsValid() && next.Cmp(bigInt(bound)) >= 0
	} else if next.Add(at, big.NewInt(1)); bound.IsValid() {
		isLast = at.Cmp(bigInt(bound)) >= 0
	}
	if isLast {
		return false, nil
	}
	// Converting to the field's type wraps around, which reading it back shows.
	if next.IsUint64() {
		wire.SetField(param, reflect.ValueOf(next.Uint64()))
	} else {
		wire.SetField(param, reflect.ValueOf(next.Int64()))
	}
	if set := wire.FieldValue(param); bigInt(set).Cmp(next) != 0 {
		rule := fmt.Sprintf("must be an integer that fits %v, not %v", set.Kind(), next)
		return false, validationError(p.route, wire.NewViolation(p.Param, rule))
	}
	return true, nil
}

// nextParam moves on to a new argument for the next route, and returns its field Param. If the
// route stays the same, that is a copy of the last argument.
func (p *pager) nextParam() reflect.Value {
	arg := reflect.New(p.next.Request.Codec.zero().Type().Elem())
	if p.next == p.route {
		arg.Elem().Set(p.route.Request.argument(p.arg).Elem())
	}
	p.route, p.arg = p.next, arg.Interface()
	return arg.Elem().FieldByName(p.Param)
}

func pageError(a *attempt, reason string) error {
	return &stone.DecodeError{Response: a.response, Reason: reason}
}

// itemsOf returns a page's list, or the zero Value if it has none.
func (p *Paging) itemsOf(page reflect.Value) reflect.Value {
	if p.IsList {
		return page
	}
	return fieldAt(page, p.ItemsIn, p.Items)
}

// fieldAt returns the value of a field in nested structs. It returns the zero Value if name is
// empty, or if anything on the way is unset.
func fieldAt(v reflect.Value, parents []string, name string) reflect.Value {
	for _, parent := range parents {
		v = fieldAt(v, nil, parent)
	}
	if v = reflect.Indirect(v); name == "" || !v.IsValid() {
		return reflect.Value{}
	}
	return wire.FieldValue(v.FieldByName(name))
}

// isBlank reports whether a field is unset or an empty string.
func isBlank(v reflect.Value) bool {
	return !v.IsValid() || v.Kind() == reflect.String && v.Len() == 0
}

func bigInt(v reflect.Value) *big.Int {
	if v.CanUint() {
		return new(big.Int).SetUint64(v.Uint())
	}
	return big.NewInt(v.Int())
}
