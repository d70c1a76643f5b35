// This file checks the constraints that need exact arithmetic, or equality of JSON values.

package wire

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// exact parses a finite number that stonec or the encoder wrote.
func exact[Text ~string](number Text) *big.Rat {
	parsed, _ := new(big.Rat).SetString(string(number))
	return parsed
}

// checkExactly checks the exclusive bounds and the steps. It works on the number as it is written,
// so that 0.3 is a multiple of 0.1.
func (r *Rules) checkExactly(number json.Number) *Violation {
	if r.Above == "" && r.Below == "" && r.MultipleOf == nil {
		return nil
	}
	n := exact(number)
	switch {
	case r.Above != "" && n.Cmp(exact(r.Above)) <= 0:
		return r.broken("must be above "+string(r.Above), number)
	case r.Below != "" && n.Cmp(exact(r.Below)) >= 0:
		return r.broken("must be below "+string(r.Below), number)
	}
	for _, step := range r.MultipleOf {
		if !new(big.Rat).Quo(n, exact(step)).IsInt() {
			return r.broken("must be a multiple of "+step, number)
		}
	}
	return nil
}

func (r *Rules) checkUnique(items []any) *Violation {
	if !r.Unique || len(items) < 2 {
		return nil
	}
	seen := make(map[string]int, len(items))
	for i, item := range items {
		text := string(Print(normalized(item)))
		if first, isSeen := seen[text]; isSeen {
			rule := fmt.Sprintf("must not repeat an item, but [%d] and [%d] are equal", first, i)
			return &Violation{rule: rule, hint: r.Hint}
		}
		seen[text] = i
	}
	return nil
}

// normalized returns a copy of tree in which equal numbers, such as 1 and 1.0, have the same text.
func normalized(tree any) any {
	switch tree := tree.(type) {
	case []any:
		items := make([]any, len(tree))
		for i, item := range tree {
			items[i] = normalized(item)
		}
		return items
	case Object:
		object := make(Object, len(tree))
		for key, item := range tree {
			object[key] = normalized(item)
		}
		return object
	case json.Number:
		switch n, err := tree.Float64(); {
		case n == 0:
			return json.Number("0")
		case err != nil || !strings.ContainsAny(string(tree), ".eE"):
		case n == math.Trunc(n):
			return json.Number(strconv.FormatFloat(n, 'f', 0, 64))
		default:
			return json.Number(floatText(n))
		}
	}
	return tree
}
