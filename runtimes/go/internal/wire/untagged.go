// This file chooses the member of an untagged union or a choice that fits a value best.

package wire

import (
	"cmp"
	"encoding/base64"
	"reflect"
)

// match is a value decoded as one member.
type match struct {
	value   reflect.Value // a pointer to the member's Go type, or the zero Value if none fits
	unknown int           // the keys of the value itself that the member does not know
	dropped int           // the same at any depth
}

func (m match) isBetterThan(other match) bool {
	return !other.value.IsValid() ||
		cmp.Or(cmp.Compare(m.unknown, other.unknown), cmp.Compare(m.dropped, other.dropped)) < 0
}

// matchKey identifies one try at decoding a JSON node as an untagged union. The results are cached,
// because nested untagged unions would otherwise take exponential time.
type matchKey struct {
	union  *Definition
	node   any // the address of an object or a list, its type if it is empty, or a scalar's value
	strict bool
}

// DecodeMember sets v, an untagged union in a response, to the best of its members with these
// indexes, and reports whether there is one. A void member fits anything, if no other does. It is
// the only kind that fits if hasTree is false.
func DecodeMember(tree any, hasTree bool, v reflect.Value, indexes []int) bool {
	var valued, void []Case
	for _, index := range indexes {
		if c := definitionOf(v.Type()).Cases[index]; c.isVoid() {
			void = append(void, c)
		} else {
			valued = append(valued, c)
		}
	}
	dec := decoder{isResponse: true}
	if hasTree && dec.decodeUntagged(tree, v, &Definition{Cases: valued}) == nil && !dec.isTooDeep {
		return true
	}
	if len(void) > 0 {
		v.Set(newCase(void[0].Type))
	}
	return len(void) > 0
}

func (c *Case) isVoid() bool {
	return !c.valueIn(newCase(c.Type).Elem()).IsValid()
}

func (d *Definition) noMember() *Violation {
	return NewViolation("", "must fit one of "+d.tags())
}

func (dec *decoder) decodeUntagged(tree any, v reflect.Value, d *Definition) *Violation {
	// A member whose constraints are met is preferred. Failing that, any member of the right shape
	// will do, so that one value out of range does not fail a whole response.
	wasStrict, dropped := dec.strict, dec.dropped
	dec.strict = true
	best := dec.cachedMatch(tree, d)
	if dec.strict = wasStrict; !best.value.IsValid() && !wasStrict {
		best = dec.cachedMatch(tree, d)
	}
	if !best.value.IsValid() {
		return d.noMember()
	}
	dec.unknown, dec.dropped = best.unknown, dropped+best.dropped
	setCase(v, best.value)
	return nil
}

// cachedMatch is bestMatch with a cache.
func (dec *decoder) cachedMatch(tree any, d *Definition) match {
	key, isUnique := matchKey{d, tree, dec.strict}, false
	if node := reflect.ValueOf(tree); node.Kind() == reflect.Map || node.Kind() == reflect.Slice {
		if isUnique = node.Len() > 0; isUnique {
			key.node = node.Pointer()
		} else {
			key.node = node.Type()
		}
	}
	best, isKnown := dec.matches[key]
	if isKnown {
		return best
	}
	// Equal scalars must not share a decoded value, which the caller may change. Finding it again
	// is quick, because the search ends at the first member that fits.
	if best = dec.bestMatch(tree, d); isUnique || !best.value.IsValid() {
		if dec.matches == nil {
			dec.matches = map[matchKey]match{}
		}
		dec.matches[key] = best
	}
	return best
}

// bestMatch decodes tree as the member that knows most of its keys, then as the one that drops
// fewest at any depth, and then as the first.
func (dec *decoder) bestMatch(tree any, d *Definition) (best match) {
	for i := range d.Cases {
		if d.Style == Choice && !d.Cases[i].When.admits(tree) {
			continue
		}
		dec.unknown, dec.dropped = 0, 0
		value := newCase(d.Cases[i].Type)
		if !dec.fits(tree, value.Elem(), &d.Cases[i]) {
			continue
		}
		if found := (match{value, dec.unknown, dec.dropped}); found.isBetterThan(best) {
			best = found
		}
		if best.dropped == 0 {
			break
		}
	}
	return best
}

// fits decodes tree into a new member, and reports whether that succeeded.
func (dec *decoder) fits(tree any, member reflect.Value, c *Case) bool {
	value := c.valueIn(member)
	if !value.IsValid() {
		return tree == nil
	}
	// Most words are base64 without padding. They are better read by a member for strings.
	if text, isText := tree.(string); isText && dec.strict && value.Type() == bytesType {
		if _, err := base64.StdEncoding.DecodeString(text); err != nil {
			return false
		}
	}
	return dec.decode(tree, value, c.Rules) == nil
}
