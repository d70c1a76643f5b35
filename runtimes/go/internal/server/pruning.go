// This file removes from checked JSON what one caller and one direction do not have.

package server

import (
	"encoding/json"
	"maps"

	"example.com/client/internal/wire"
)

// checked checks a value, and returns a copy without its hidden members. In a request, the copy
// also says which member each value of a choice or an untagged union fits.
func (c *checker) checked(s *schema, value any) (any, *fault) {
	if f := c.check(s, value); f != nil {
		return nil, f
	}
	p := pruner{checker: c}
	value = p.prune(s, value)
	return value, p.fault
}

// tagOf returns the tag of a checked value, if it is of a tagged union or an enum.
func tagOf(s *schema, value any) (string, bool) {
	if s == nil || s.core().Kind != "tagged" && s.core().Kind != "enum" {
		return "", false
	}
	return tagIn(s.core(), value)
}

func tagIn(s *schema, value any) (string, bool) {
	if object, isObject := value.(wire.Object); isObject {
		value = object[s.TagKey]
	}
	if number, isNumber := value.(json.Number); isNumber {
		return string(number), true
	}
	tag, isText := value.(string)
	return tag, isText
}

type pruner struct {
	*checker
	// Without this, nested choices take exponential time.
	chosen memo[any]
	// Set if the value has something that can be neither shown nor left out.
	fault *fault
}

func (p *pruner) prune(s *schema, value any) any {
	if s == nil || value == nil && s.Nullable {
		return value
	}
	if s = s.core(); !s.HasHidden && !p.isRequest || s.IsStream {
		return value
	}
	switch s.Kind {
	case "list":
		items := make([]any, len(value.([]any)))
		for i, item := range value.([]any) {
			items[i] = p.prune(s.Item, item)
		}
		return items
	case "map":
		object := maps.Clone(value.(wire.Object))
		for key, item := range object {
			object[key] = p.prune(s.Item, item)
		}
		return object
	case "record":
		return p.pruneRecord(s, value.(wire.Object), nil)
	case "untagged":
		return p.chosen.get(s, value, func() any { return p.pruneUntagged(s, value) })
	case "tagged", "family", "enum":
		return p.pruneTagged(s, value)
	}
	return value
}

func (p *pruner) pruneRecord(s *schema, object wire.Object, union *schema) wire.Object {
	kept := make(wire.Object, len(object))
keys:
	for key, item := range object {
		var own *schema
		if f := s.byKey[key]; union != nil && key == union.TagKey {
			kept[key] = item
			continue
		} else if f != nil && !p.isSent(&f.audience) {
			continue
		} else if f != nil {
			own = f.Schema
		} else if extras := p.extrasFor(s, key); extras != nil {
			own = extras[0].Schema
			for _, e := range extras {
				if !p.isSent(&e.audience) {
					continue keys
				}
			}
		}
		kept[key] = p.prune(own, item)
	}
	return kept
}

func (p *pruner) pruneTagged(s *schema, value any) any {
	tag, _ := tagIn(s, value)
	object, isObject := value.(wire.Object)
	switch m := s.byTag[tag]; {
	case m == nil:
	case p.isOmitted(&m.audience) && !s.HasOther:
		p.fault = omittedMember(s)
	case p.isOmitted(&m.audience) && s.Kind == "tagged":
		return wire.Object{s.TagKey: otherTag}
	case p.isOmitted(&m.audience):
		return otherTag
	case m.Schema == nil || !isObject:
	case m.IsFlat || s.Kind == "family":
		return p.pruneRecord(m.Schema.core(), object, s)
	default:
		if item, hasValue := object[tag]; hasValue {
			object = maps.Clone(object)
			object[tag] = p.prune(m.Schema, item)
			return object
		}
	}
	return value
}

// pruneUntagged needs all members that fit an answer to agree, because JSON does not say which of
// them it was made from.
func (p *pruner) pruneUntagged(s *schema, value any) any {
	var found []any
	left, isSettled := candidates(s, value)
	for _, m := range left {
		if !isSettled && !p.fits(m.Schema, value) {
			continue
		} else if p.isOmitted(&m.audience) {
			p.fault = omittedMember(s)
			return nil
		}
		pruned := p.prune(m.Schema, value)
		if p.isRequest {
			return &wire.Chosen{Union: s.Name, Index: m.index, Tree: pruned}
		} else if found != nil && fingerprint(found[0]) != fingerprint(pruned) {
			p.fault = newFault("omitted", "has a value that fits several members of `"+s.Name+"`")
		}
		found = append(found, pruned)
	}
	return found[0]
}

func omittedMember(s *schema) *fault {
	return newFault("omitted", "has a member of `"+s.Name+"` that the caller may not see")
}
