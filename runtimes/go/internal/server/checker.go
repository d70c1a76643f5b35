// This file is the strict reader: it checks JSON against a schema, for one caller and one direction.

package server

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/client/internal/wire"
)

const otherTag = "other"

// checker treats what the caller has no permission for as unknown in a request. In a response it
// does not check that, because pruning removes it.
type checker struct {
	permissions []string
	isRequest   bool
	// Whether each value fits each schema. Without it, nested choices take exponential time.
	trials memo[bool]
}

// memo has what was found for a node of a tree and a schema.
type memo[T any] map[memoKey]memoEntry[T]

type memoKey struct {
	node   any // the address of an object or a list, or a scalar's value
	schema *schema
}

type memoEntry[T any] struct {
	found T
	node  any // keeping it stops its address from being reused
}

func (m *memo[T]) get(s *schema, node any, find func() T) T {
	key := memoKey{node, s}
	switch v := reflect.ValueOf(node); v.Kind() {
	case reflect.Map, reflect.Slice:
		if v.Len() == 0 {
			key.node = v.Type()
		} else {
			key.node = v.Pointer()
		}
	case reflect.Func:
		return find()
	default:
		if s.core().Kind != "untagged" {
			return find()
		}
	}
	entry, isKnown := (*m)[key]
	if !isKnown {
		if entry = (memoEntry[T]{find(), node}); *m == nil {
			*m = memo[T]{}
		}
		(*m)[key] = entry
	}
	return entry.found
}

func (c *checker) isOmitted(a *audience) bool {
	return a.Permission != nil && !slices.Contains(c.permissions, *a.Permission)
}

func (c *checker) isSent(a *audience) bool {
	return !(c.isRequest && a.ReadOnly || !c.isRequest && a.WriteOnly || c.isOmitted(a))
}

func (c *checker) check(s *schema, value any) (f *fault) {
	if value == nil && s.Nullable {
		return nil
	}
	switch s.Kind {
	case "ref":
		f = c.check(s.To, value)
	case "list":
		f = c.checkList(s, value)
	case "map":
		f = c.checkMap(s, value)
	case "record":
		f = c.checkRecord(s, value, nil)
	case "family":
		f = c.checkFamily(s, value)
	case "enum":
		f = c.checkEnum(s, value)
	case "tagged":
		f = c.checkTagged(s, value)
	case "untagged":
		f = c.checkUntagged(s, value)
	default:
		f = checkScalar(s, value)
	}
	if f == nil && s.Constraints != nil {
		if digits, isText := value.(string); isText && s.AsString {
			value = json.Number(digits)
		}
		f = s.Constraints.check(value)
	}
	return f.hiddenIf(s.IsSecret)
}

// fits takes a nil schema for a void member.
func (c *checker) fits(s *schema, value any) bool {
	if s == nil {
		return value == nil
	}
	return c.trials.get(s, value, func() bool { return c.check(s, value) == nil })
}

func (c *checker) checkList(s *schema, value any) *fault {
	if _, isStream := value.(wire.Items); isStream && s.IsStream {
		return nil // Its items are checked as they are sent.
	}
	items, isList := value.([]any)
	for i, item := range items {
		if f := c.check(s.Item, item); f != nil {
			return f.at(i)
		}
	}
	return expect(isList, "an array")
}

func (c *checker) checkMap(s *schema, value any) *fault {
	object, isObject := value.(wire.Object)
	for _, key := range sortedKeys(object) {
		if f := c.check(s.Key, key); f != nil {
			return newFault(f.rule, "has a key that "+f.words)
		} else if f = c.check(s.Item, object[key]); f != nil {
			return f.at(key).hiddenIf(s.Key.IsSecret)
		}
	}
	return expect(isObject, "an object")
}

// checkRecord skips the key of the tag of union, if there is one.
func (c *checker) checkRecord(s *schema, value any, union *schema) (f *fault) {
	object, isObject := value.(wire.Object)
	if !isObject {
		return expect(false, "an object")
	}
	for _, key := range sortedKeys(object) {
		switch field := s.byKey[key]; {
		case union != nil && key == union.TagKey:
		case field == nil:
			f = c.checkOtherKey(s, key, object[key])
		case c.isSent(&field.audience):
			if f = c.check(field.Schema, object[key]); f != nil {
				return f.at(key)
			}
		case c.isRequest && c.isOmitted(&field.audience):
			f = unknownField(s, key)
		}
		if f != nil {
			return f
		}
	}
	for _, field := range s.Fields {
		if field.Required && c.isSent(&field.audience) {
			if _, isThere := object[field.Key]; !isThere {
				return missing(field.Key)
			}
		}
	}
	return nil
}

// extrasFor returns the maps that take a key which is no field's, whatever the caller's permissions.
func (c *checker) extrasFor(s *schema, key string) []*extra {
	var claiming, rest []*extra
	for _, e := range s.Extras {
		if e.Keys == nil {
			rest = append(rest, e)
		} else if c.fits(e.Keys, key) {
			claiming = append(claiming, e)
		}
	}
	if claiming != nil {
		return claiming
	}
	return rest
}

func (c *checker) checkOtherKey(s *schema, key string, value any) *fault {
	extras := c.extrasFor(s, key)
	isOmitted := func(e *extra) bool { return c.isOmitted(&e.audience) }
	if extras == nil && (s.Closed || !strings.HasPrefix(key, ".tag")) ||
		c.isRequest && slices.ContainsFunc(extras, isOmitted) {
		return unknownField(s, key)
	} else if !utf8.ValidString(key) {
		return newFault("type", "has a key that must be UTF-8")
	}
	for _, e := range extras {
		if c.isSent(&e.audience) {
			if f := c.check(e.Schema, value); f != nil {
				return f.at(key).hiddenIf(e.IsSecret)
			}
		}
	}
	return nil
}

// memberOf returns no member for a tag that a response has as "other".
func (c *checker) memberOf(s *schema, tag string) (*member, *fault) {
	m := s.byTag[tag]
	if m != nil && !c.isOmitted(&m.audience) {
		return m, nil
	} else if !c.isRequest && (m != nil || s.HasOther && tag == otherTag) {
		return nil, nil
	}
	return nil, newFault("unknown_tag", "must be a tag or a value of `"+s.Name+"`")
}

// taggedMember finds the member of a value that must be an object with a tag.
func (c *checker) taggedMember(s *schema, value any) (string, *member, *fault) {
	object, isObject := value.(wire.Object)
	found, hasTag := object[s.TagKey]
	tag, isText := found.(string)
	switch {
	case !isObject:
		return "", nil, expect(false, "an object")
	case !hasTag:
		return "", nil, missing(s.TagKey)
	case !isText:
		return "", nil, expect(false, "a string").at(s.TagKey)
	}
	m, f := c.memberOf(s, tag)
	return tag, m, f.at(s.TagKey)
}

func (c *checker) checkFamily(s *schema, value any) *fault {
	_, m, f := c.taggedMember(s, value)
	if m == nil {
		return f
	}
	return c.checkRecord(m.Schema, value, s)
}

func (c *checker) checkEnum(s *schema, value any) *fault {
	tag, isText := value.(string)
	if s.HasIntegers {
		number, isNumber := scalarKey(value).(json.Number)
		if tag = string(number); !isNumber || !isInteger(number) {
			return expect(false, "an integer")
		}
	} else if !isText {
		return expect(false, "a string")
	}
	_, f := c.memberOf(s, tag)
	return f
}

func (c *checker) checkTagged(s *schema, value any) (f *fault) {
	var m *member
	tag, isBare := value.(string)
	if isBare {
		m, f = c.memberOf(s, tag)
	} else {
		tag, m, f = c.taggedMember(s, value)
	}
	if f != nil || m == nil && s.byTag[tag] != nil {
		return f
	}
	var inner *schema
	if m != nil {
		inner = m.Schema
	}
	object, _ := value.(wire.Object)
	_, hasValue := object[tag]
	switch {
	case len(object) <= 1 && (inner == nil || inner.Nullable):
		return nil
	case isBare:
		return expect(false, "an object, because its tag has a value")
	case inner != nil && m.IsFlat:
		return c.checkRecord(inner.core(), value, s).hiddenIf(inner.IsSecret)
	case inner != nil && !inner.Nullable && !hasValue:
		return missing(tag)
	}
	for _, key := range sortedKeys(object) {
		if key == tag && inner != nil {
			if f = c.check(inner, object[key]); f != nil {
				return f.at(key)
			}
		} else if key != s.TagKey && (key != tag || object[key] != nil) {
			return newFault("unknown_field", "is not allowed beside this tag").at(key)
		}
	}
	return nil
}

// candidates returns the members of an untagged union or a choice that are worth trying, and
// whether that is the one member of a choice, whose own faults are then reported.
func candidates(s *schema, value any) (left []*member, isSettled bool) {
	for _, m := range s.Members {
		if m.Narrowing == nil || m.Narrowing.admits(value) {
			left = append(left, m)
		}
	}
	return left, len(left) == 1 && left[0].Narrowing != nil && left[0].Schema != nil
}

func (c *checker) checkUntagged(s *schema, value any) *fault {
	left, isSettled := candidates(s, value)
	if isSettled {
		return c.check(left[0].Schema, value)
	}
	fits := func(m *member) bool { return c.fits(m.Schema, value) }
	// JSON does not say which member is meant, so a value must fit none that the caller lacks.
	isBarred := func(m *member) bool { return c.isRequest && c.isOmitted(&m.audience) && fits(m) }
	if slices.ContainsFunc(left, isBarred) || !slices.ContainsFunc(left, fits) {
		return newFault("no_member", "must fit a member of `"+s.Name+"`")
	}
	return nil
}

func missing(key string) *fault {
	return newFault("required", "is missing").at(key)
}

func unknownField(s *schema, key string) *fault {
	return newFault("unknown_field", "is not a field of `"+s.Name+"`").at(key)
}
