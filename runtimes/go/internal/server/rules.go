// This file checks the constraints on a value, beyond its type. Each applies to values of its own
// JSON kind.

package server

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"unicode/utf8"

	"example.com/client/internal/patterns"
	"example.com/client/internal/wire"
)

type rules struct {
	MinFloat     *float64 `json:"min_float"`
	MaxFloat     *float64 `json:"max_float"`
	Above, Below string
	MultipleOf   []string `json:"multiple_of"`
	MinLength    uint64   `json:"min_length"`
	MaxLength    *uint64  `json:"max_length"`
	Pattern      string   // as the spec writes it
	Regex        *string  // the same in Go's syntax
	MinItems     uint64   `json:"min_items"`
	MaxItems     *uint64  `json:"max_items"`
	Unique       bool
	MinEntries   uint64  `json:"min_entries"`
	MaxEntries   *uint64 `json:"max_entries"`

	regex        *patterns.Pattern
	above, below *big.Rat
	steps        []*big.Rat
}

func (r *rules) prepare(compiled map[string]*patterns.Pattern) (err error) {
	r.above, r.below = exact(r.Above), exact(r.Below)
	for _, step := range r.MultipleOf {
		r.steps = append(r.steps, exact(step))
	}
	if r.Regex == nil {
		return nil
	}
	if compiled[*r.Regex] == nil {
		if compiled[*r.Regex], err = patterns.Compile(*r.Regex); err != nil {
			return fmt.Errorf("the pattern `%s` cannot be checked: %w", clipped(r.Pattern), err)
		}
	}
	r.regex = compiled[*r.Regex]
	return nil
}

// exact returns nil if there is no number.
func exact(number string) *big.Rat {
	parsed, _ := new(big.Rat).SetString(number)
	return parsed
}

func (r *rules) check(value any) *fault {
	switch value := value.(type) {
	case string:
		return r.checkText(value)
	case []any:
		return r.checkList(value)
	case wire.Object:
		return r.checkEntries(len(value))
	case json.Number:
		return r.checkNumber(value)
	}
	return nil
}

func (r *rules) checkText(text string) *fault {
	// A character has from one to four bytes, so most texts need not be counted.
	if size := uint64(len(text)); (size+3)/4 < r.MinLength || r.MaxLength != nil && size > *r.MaxLength {
		count := utf8.RuneCountInString(text)
		if f := checkSize(count, r.MinLength, r.MaxLength, "length", "character"); f != nil {
			return f
		}
	}
	if r.regex != nil && !r.regex.MatchString(text) {
		return newFault("pattern", "must match the pattern `"+clipped(r.Pattern)+"`")
	}
	return nil
}

func (r *rules) checkItems(count int) *fault {
	return checkSize(count, r.MinItems, r.MaxItems, "items", "item")
}

func (r *rules) checkEntries(count int) *fault {
	return checkSize(count, r.MinEntries, r.MaxEntries, "entries", "key")
}

func (r *rules) checkList(items []any) *fault {
	if f := r.checkItems(len(items)); f != nil || !r.Unique {
		return f
	}
	seen := make(map[string]bool, len(items))
	for _, item := range items {
		key := fingerprint(item)
		if seen[key] {
			return newFault("unique", "must not repeat an item")
		}
		seen[key] = true
	}
	return nil
}

func (r *rules) checkFloat(n float64) *fault {
	if r.MinFloat != nil && n < *r.MinFloat {
		return newFault("min_value", fmt.Sprint("must be at least ", *r.MinFloat))
	} else if r.MaxFloat != nil && n > *r.MaxFloat {
		return newFault("max_value", fmt.Sprint("must be at most ", *r.MaxFloat))
	}
	return nil
}

// isExact reports whether a rule needs more precision than a float64 has.
func (r *rules) isExact() bool {
	return r.above != nil || r.below != nil || r.steps != nil
}

func (r *rules) checkNumber(number json.Number) *fault {
	n, err := number.Float64()
	if f := r.checkFloat(n); f != nil || !r.isExact() {
		return f
	} else if err != nil {
		return newFault("type", "must be a number")
	}
	if !isInteger(number) {
		// A float counts as its shortest decimal form, so that 0.3 is a multiple of 0.1.
		number = json.Number(strconv.FormatFloat(n, 'e', -1, 64))
	}
	value := exact(string(number))
	if r.above != nil && value.Cmp(r.above) <= 0 {
		return newFault("above", "must be above "+r.Above)
	} else if r.below != nil && value.Cmp(r.below) >= 0 {
		return newFault("below", "must be below "+r.Below)
	}
	for i, step := range r.steps {
		if !new(big.Rat).Quo(value, step).IsInt() {
			return newFault("multiple_of", "must be a multiple of "+r.MultipleOf[i])
		}
	}
	return nil
}

func checkSize(size int, least uint64, most *uint64, rule, unit string) *fault {
	side, word, bound := "min_", "least", least
	if most != nil && uint64(size) > *most {
		side, word, bound = "max_", "most", *most
	} else if uint64(size) >= least {
		return nil
	}
	if bound != 1 {
		unit += "s"
	}
	return newFault(side+rule, fmt.Sprintf("must have at %s %d %s", word, bound, unit))
}

// fingerprint returns a text that is the same for equal JSON: 1 equals 1.0, and keys have no order.
func fingerprint(value any) string {
	return string(appendFingerprint(nil, value))
}

func appendFingerprint(out []byte, value any) []byte {
	switch value := value.(type) {
	case string:
		return append(append(strconv.AppendInt(append(out, '"'), int64(len(value)), 10), ':'), value...)
	case json.Number:
		if n, err := value.Float64(); n == 0 {
			value = "0"
		} else if err == nil && !isInteger(value) && n == math.Trunc(n) {
			value = json.Number(strconv.FormatFloat(n, 'f', 0, 64))
		} else if err == nil && !isInteger(value) {
			value = json.Number(strconv.FormatFloat(n, 'e', -1, 64))
		}
		return append(append(out, value...), ',')
	case []any:
		out = append(out, '[')
		for _, item := range value {
			out = appendFingerprint(out, item)
		}
		return append(out, ']')
	case wire.Object:
		out = append(out, '{')
		for _, key := range sortedKeys(value) {
			out = appendFingerprint(appendFingerprint(out, key), value[key])
		}
		return append(out, '}')
	case *wire.File:
		return fmt.Appendf(out, "<%p>", value)
	}
	return fmt.Appendf(out, "<%v>", value)
}

// sortedKeys gives an object's keys an order, so that one value always has the same first fault.
func sortedKeys[Map ~map[string]any](object Map) []string {
	keys := slices.AppendSeq(make([]string, 0, len(object)), maps.Keys(object))
	slices.Sort(keys)
	return keys
}
