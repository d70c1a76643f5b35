// This file reads text as a value of a schema: names such as items[0][price], and choices.

package server

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"example.com/client/internal/jsontext"
	"example.com/client/internal/wire"
)

const mostBrackets = 32

// branch is a node of a tree whose leaves are texts and files. A list's keys are its indexes.
type branch map[string]any

// literal returns the number or the boolean that a text is, or else the text.
func literal(leaf any) any {
	text, _ := leaf.(string)
	if text == "true" || text == "false" {
		return text == "true"
	}
	number, isInteger := (&jsontext.Scanner{Data: []byte(text)}).Number()
	if len(number) == 0 || len(number) != len(text) {
		return leaf
	} else if _, err := strconv.ParseFloat(text, 64); err != nil && !isInteger {
		return leaf
	}
	return json.Number(text)
}

// insert adds the leaf whose name ends in brackets. Empty brackets add an item to a list.
func (b branch) insert(brackets string, leaf any) *fault {
	inside, isClosed := strings.CutSuffix(brackets[1:], "]")
	keys := strings.SplitN(inside, "][", mostBrackets+1)
	hasBracket := func(key string) bool { return strings.ContainsAny(key, "[]") }
	if !isClosed || len(keys) > mostBrackets || slices.ContainsFunc(keys, hasBracket) {
		return newFault("syntax", "has a name with too many or unbalanced brackets")
	}
	for _, key := range keys[:len(keys)-1] {
		if key = cmp.Or(key, strconv.Itoa(len(b))); b[key] == nil {
			b[key] = branch{}
		}
		if b, _ = b[key].(branch); b == nil {
			return newFault("repeated", "has both a value and brackets after one name")
		}
	}
	last := cmp.Or(keys[len(keys)-1], strconv.Itoa(len(b)))
	if b[last] != nil {
		return newFault("repeated", "has two values for one name")
	}
	b[last] = leaf
	return nil
}

// list converts the items, if the keys are all the indexes of a list.
func (b branch) list(convert func(any) any) ([]any, bool) {
	items := make([]any, len(b))
	for i := range items {
		if items[i] = b[strconv.Itoa(i)]; items[i] == nil {
			return nil, false
		}
	}
	for i, item := range items {
		items[i] = convert(item)
	}
	return items, true
}

func (b branch) object(convert func(key string, inner any) any) wire.Object {
	object := make(wire.Object, len(b))
	for key, inner := range b {
		object[key] = convert(key, inner)
	}
	return object
}

func untyped(tree any) any {
	b, isBranch := tree.(branch)
	if !isBranch {
		return tree
	} else if items, isList := b.list(untyped); isList {
		return items
	}
	return b.object(func(_ string, inner any) any { return untyped(inner) })
}

// treeReader leaves as text what does not fit its schema, which the checker then reports.
type treeReader struct {
	*checker
	// Without this, nested choices take exponential time.
	chosen memo[any]
}

func (r *treeReader) read(s *schema, tree any, isClearable bool) any {
	core := s.core()
	b, isBranch := tree.(branch)
	switch text, isText := tree.(string); {
	case isText && text == "" && (isClearable || s.Nullable && !r.fits(core, "")):
		return nil
	case core.Kind == "untagged":
		return r.chosen.get(core, tree, func() any { return r.readChoice(core, tree) })
	case isText && core.IsLiteral:
		return literal(text)
	case !isBranch:
		return tree
	}
	switch core.Kind {
	case "list":
		if items, ok := b.list(func(item any) any { return r.read(core.Item, item, false) }); ok {
			return items
		}
	case "map":
		return b.object(func(_ string, inner any) any { return r.read(core.Item, inner, false) })
	case "record":
		return r.readRecord(core, b)
	case "tagged", "family":
		return r.readTagged(core, b)
	}
	return untyped(tree)
}

func (r *treeReader) readTagged(s *schema, b branch) any {
	tag, hasTag := b[s.TagKey].(string)
	m := s.byTag[tag]
	if !hasTag || m == nil || m.Schema == nil {
		return untyped(b)
	} else if m.IsFlat || s.Kind == "family" {
		return r.readRecord(m.Schema.core(), b)
	}
	return b.object(func(key string, inner any) any {
		if key == tag {
			return r.read(m.Schema, inner, false)
		}
		return untyped(inner)
	})
}

func (r *treeReader) readRecord(s *schema, b branch) any {
	object := b.object(func(key string, inner any) any {
		if f := s.byKey[key]; f != nil {
			return r.read(f.Schema, inner, f.IsClearable)
		} else if extras := r.extrasFor(s, key); extras != nil {
			return r.read(extras[0].Schema, inner, false)
		}
		return untyped(inner)
	})
	for _, f := range s.Fields {
		if f.Empty != "" && b[f.Key] == nil && r.isSent(&f.audience) {
			object[f.Key] = trusted(f.Empty)
		}
	}
	return object
}

var lateness = map[string]int{"string": 1, "map": 1, "any": 2}

// readChoice takes the first member that fits. Any text fits a string, so that is tried last, and a
// single text is a list only if it fits nothing else.
func (r *treeReader) readChoice(s *schema, tree any) any {
	var shown []*schema
	for _, m := range s.Members {
		if m.Schema != nil && !r.isOmitted(&m.audience) {
			shown = append(shown, m.Schema)
		}
	}
	slices.SortStableFunc(shown, func(a, b *schema) int { return lateness[a.Kind] - lateness[b.Kind] })
	for _, inner := range shown {
		if value := r.read(inner, tree, false); r.fits(inner, value) {
			return value
		}
	}
	_, isBranch := tree.(branch)
	for _, inner := range shown {
		if !isBranch && inner.Kind == "list" && inner.Item.core().Kind != "untagged" {
			if value := []any{r.read(inner.Item, tree, false)}; r.fits(inner, value) {
				return value
			}
		}
	}
	return untyped(tree)
}
