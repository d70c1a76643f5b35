// This file has the contract's schemas, and links them to each other.

package server

import (
	"encoding/json"
	"slices"

	"example.com/client/internal/jsontext"
	"example.com/client/internal/patterns"
	"example.com/client/internal/wire"
)

// schema has the rules for one value. Kind says which of the other fields are set.
type schema struct {
	Kind, Name  string
	Nullable    bool
	IsSecret    bool `json:"is_secret"`
	IsLiteral   bool `json:"is_literal"`
	HasHidden   bool `json:"has_hidden"` // at any depth, a read-only, write-only or omitted member
	Constraints *rules

	Min, Max string
	AsString bool `json:"as_string"`
	Format   string
	JSON     string // of a constant

	To, Key, Item *schema
	IsStream      bool `json:"is_stream"`

	Fields []*field
	Extras []*extra
	Closed bool

	TagKey      string `json:"tag_key"`
	Members     []*member
	HasIntegers bool `json:"has_integers"`
	HasOther    bool `json:"has_other"`

	position    int
	least, most integer
	constant    any
	time        *wire.Rules
	byKey       map[string]*field
	byTag       map[string]*member
}

// UnmarshalJSON reads a position in the contract's schemas, which [schemaTable.link] then follows.
func (s *schema) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(data, &s.position)
}

// core returns the struct's or the union's own schema, if s only adds to it.
func (s *schema) core() *schema {
	if s.To != nil {
		return s.To
	}
	return s
}

// audience says who has a member, and in which direction.
type audience struct {
	Permission *string
	ReadOnly   bool `json:"read_only"`
	WriteOnly  bool `json:"write_only"`
}

type field struct {
	audience
	Key         string
	Schema      *schema
	Required    bool
	IsClearable bool   `json:"is_clearable"`
	Empty       string // the JSON of its value if a deep style leaves it out
}

// extra is a json.Extra map.
type extra struct {
	audience
	Keys     *schema // without this, it takes the keys that no other map does
	Schema   *schema
	IsSecret bool `json:"is_secret"`
}

// member is a union's tag, an enum's value, a choice's member or a subtype.
type member struct {
	audience
	Tag       string
	Schema    *schema // nil if it is void
	IsFlat    bool    `json:"is_flat"`
	Narrowing *narrowing

	index int
}

// narrowing describes the values for which a member of a choice is worth trying.
type narrowing struct {
	Kinds   []string
	Values  []constant
	Markers []struct {
		Key  string
		JSON constant
	}

	values map[any]bool
}

// constant is a scalar that the contract gives as JSON text in a string.
type constant struct {
	value any
}

func (c *constant) UnmarshalJSON(data []byte) error {
	var text string
	err := json.Unmarshal(data, &text)
	c.value = trusted(text)
	return err
}

func (n *narrowing) admits(value any) bool {
	if !slices.Contains(n.Kinds, kindOf(value)) || len(n.Values) > 0 && !n.values[scalarKey(value)] {
		return false
	}
	object, _ := value.(wire.Object)
	for _, marker := range n.Markers {
		if found := object[marker.Key]; found != nil && scalarKey(found) != marker.JSON.value {
			return false
		}
	}
	return true
}

func kindOf(value any) string {
	switch value.(type) {
	case nil:
		return "null"
	case bool:
		return "boolean"
	case json.Number:
		return "number"
	case string, []byte:
		return "string"
	case wire.Object, *wire.File:
		return "object"
	}
	return "array"
}

// scalarKey returns what compares a value with constants, and is nil for one that can be none.
func scalarKey(value any) any {
	switch value.(type) {
	case bool, string, json.Number:
		if value == json.Number("-0") {
			return json.Number("0")
		}
		return value
	}
	return nil
}

// trusted parses JSON that stonec wrote, and so is valid.
func trusted(text string) any {
	tree, _ := (&jsontext.Scanner{Data: []byte(text)}).Tree(maxDepth)
	return tree
}

// schemaRecord is a schema that is read from its own object, and not from a position.
type schemaRecord schema

type schemaTable []*schemaRecord

func (t schemaTable) link(places ...**schema) {
	for _, place := range places {
		if *place != nil {
			*place = (*schema)(t[(*place).position])
		}
	}
}

func (t schemaTable) prepare() error {
	compiled := map[string]*patterns.Pattern{}
	for _, s := range t {
		t.link(&s.To, &s.Key, &s.Item)
		switch s.Kind {
		case "integer":
			s.least, s.most = parseInteger(s.Min), parseInteger(s.Max)
		case "const":
			s.constant = trusted(s.JSON)
		case "date":
			s.time = &wire.Rules{Format: "%Y-%m-%d", IsDate: true}
		case "date_time", "timestamp":
			s.time = &wire.Rules{Format: s.Format}
		}
		s.byKey, s.byTag = map[string]*field{}, map[string]*member{}
		for _, f := range s.Fields {
			t.link(&f.Schema)
			s.byKey[f.Key] = f
		}
		for _, e := range s.Extras {
			t.link(&e.Keys, &e.Schema)
		}
		for index, m := range s.Members {
			t.link(&m.Schema)
			s.byTag[m.Tag], m.index = m, index
			if n := m.Narrowing; n != nil {
				n.values = map[any]bool{}
				for _, c := range n.Values {
					n.values[c.value] = true
				}
			}
		}
		if s.Constraints != nil {
			if err := s.Constraints.prepare(compiled); err != nil {
				return err
			}
		}
	}
	return nil
}
