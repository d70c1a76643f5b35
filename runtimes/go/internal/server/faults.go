// This file says which rule is broken, and where. No fault quotes a value, which may be redacted.

package server

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.com/client/internal/wire"
)

const shownCharacters = 80

var plainKey = regexp.MustCompile(`^[A-Za-z_][\w-]*$`)

// fault gets a step of its path from each container that it is returned through.
type fault struct {
	rule  string
	words string // they follow the path, as in "must be a string"
	steps []any  // keys and indexes, the innermost first
}

func newFault(rule, words string) *fault {
	return &fault{rule: rule, words: words}
}

// at puts a key or an index in front of the path, unless there is no fault.
func (f *fault) at(step any) *fault {
	if f != nil {
		f.steps = append(f.steps, step)
	}
	return f
}

// hiddenIf drops the path so far if isSecret, because the keys inside a secret may be secret too.
func (f *fault) hiddenIf(isSecret bool) *fault {
	if f != nil && isSecret {
		f.steps = nil
	}
	return f
}

func (f *fault) path() string {
	var path strings.Builder
	path.WriteByte('$')
	for _, step := range slices.Backward(f.steps) {
		if key, isKey := step.(string); !isKey {
			fmt.Fprintf(&path, "[%d]", step)
		} else if plainKey.MatchString(key) {
			fmt.Fprintf(&path, ".%s", clipped(key))
		} else {
			fmt.Fprintf(&path, "[%s]", wire.Print(clipped(key)))
		}
	}
	return path.String()
}

func (f *fault) Error() string {
	return f.path() + " " + f.words
}

func (f *fault) refusal() *Failure {
	return &Failure{Status: 400, Detail: f.Error(), Rule: f.rule, Path: f.path()}
}

// refuse returns a 400 that is about no single value.
func refuse(rule, detail string) error {
	return &Failure{Status: 400, Detail: detail, Rule: rule}
}

func clipped(text string) string {
	count := 0
	for at := range text {
		if count++; count > shownCharacters {
			return text[:at] + "..."
		}
	}
	return text
}
