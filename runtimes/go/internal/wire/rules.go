// This file checks constraints, hides redacted values, and describes what is wrong with a value.

package wire

import (
	"crypto/md5"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// Rules say everything about a value that its Go type does not.
type Rules struct {
	Constraints
	Hint        string // text that is added to the error for a broken constraint
	Nullable    bool
	Const       any    // the only value, if there is one: a string, an int64 or a bool
	AsString    bool   // true for an integer whose digits are sent in a string
	Format      string // a timestamp's strftime format; RFC 3339 if empty
	IsDate      bool   // an RFC 3339 date, whose numbers must be padded
	FormatError string // why no timestamp fits the spec's format
	Key         *Rules // for a map's keys
	Item        *Rules // for a list's items or a map's values
	Redact      *Redaction
}

// Constraints are the checks on a value before it is sent. The fields match the record that stonec
// makes for every client language. Minimums and maximums are inclusive.
type Constraints struct {
	MinValue, MaxValue     Number // for an integer
	MinFloat, MaxFloat     Number
	MinLength, MaxLength   Number // for a string, in code points
	MinItems, MaxItems     Number
	MinEntries, MaxEntries Number
	Above, Below           Number
	MultipleOf             []string
	Unique                 bool
	Pattern                string // as the spec writes it, for errors
	Regex                  string // Pattern in Go's syntax, or empty if Go cannot express it
}

// Number is a number in decimal, or empty if unset. As text it can be any int64, uint64 or float64,
// and zero differs from unset.
type Number string

// Redaction says how logs hide a value. Without a Regex, they hide all of it.
type Redaction struct {
	Hash   bool
	Regex  string
	Groups []int // the groups of Regex that stay visible
}

var (
	noRules Rules
	regexps sync.Map
)

func (r *Rules) orNone() *Rules {
	if r == nil {
		return &noRules
	}
	return r
}

// constant returns a new variable that has the value Const.
func (r *Rules) constant() reflect.Value {
	v := reflect.New(reflect.TypeOf(r.Const)).Elem()
	v.Set(reflect.ValueOf(r.Const))
	return v
}

// constantRule is the rule that any value but Const breaks.
func (r *Rules) constantRule() string {
	return "must be " + string(Print(r.Const))
}

// compiled returns the cached regular expression, or nil if source is empty or too large for Go.
func compiled(source string) *regexp.Regexp {
	if source == "" {
		return nil
	}
	found, ok := regexps.Load(source)
	if !ok {
		found, _ = regexp.Compile(source)
		regexps.Store(source, found)
	}
	return found.(*regexp.Regexp)
}

// brokenBound returns the bound that n breaks, as in "at most 5", or "" if it breaks neither.
func brokenBound[N int64 | uint64 | float64](n N, lowest, highest Number) string {
	parse := func(bound Number) (parsed N) {
		_, _ = fmt.Sscan(string(bound), &parsed) // stonec wrote it, so it is valid.
		return parsed
	}
	switch {
	case lowest != "" && n < parse(lowest):
		return "at least " + string(lowest)
	case highest != "" && n > parse(highest):
		return "at most " + string(highest)
	}
	return ""
}

func checkInteger[N int64 | uint64](r *Rules, n N) *Violation {
	if bound := brokenBound(n, r.MinValue, r.MaxValue); bound != "" {
		return r.broken("must be "+bound, n)
	}
	return nil
}

func (r *Rules) checkFloat(n float64) *Violation {
	if bound := brokenBound(n, r.MinFloat, r.MaxFloat); bound != "" {
		return r.broken("must be "+bound, n)
	}
	return nil
}

func (r *Rules) checkItems(items []any) *Violation {
	if bound := brokenBound(uint64(len(items)), r.MinItems, r.MaxItems); bound != "" {
		return r.broken("must have "+bound+" items", len(items))
	}
	return r.checkUnique(items)
}

func (r *Rules) checkEntries(n int) *Violation {
	if bound := brokenBound(uint64(n), r.MinEntries, r.MaxEntries); bound != "" {
		return r.broken("must have "+bound+" keys", n)
	}
	return nil
}

func (r *Rules) checkText(text string) *Violation {
	if !utf8.ValidString(text) {
		return invalidValue("must be UTF-8", text)
	}
	length := uint64(utf8.RuneCountInString(text))
	if bound := brokenBound(length, r.MinLength, r.MaxLength); bound != "" {
		return r.broken("must have "+bound+" characters", text)
	}
	if re := compiled(r.Regex); re != nil && !re.MatchString(text) {
		return r.broken("must match the pattern `"+r.Pattern+"`", text)
	}
	return nil
}

func (r *Rules) broken(rule string, value any) *Violation {
	violation := invalidValue(rule, value)
	violation.hint = r.Hint
	return violation
}

func (r *Rules) constrainsText() bool {
	return r.MinLength != "" || r.MaxLength != "" || r.Pattern != ""
}

// claims reports whether there are constraints on a map's keys, and key is known to meet them. A
// pattern that Go cannot express claims nothing.
func (r *Rules) claims(key string) bool {
	return r.constrainsText() && (r.Pattern == "" || r.Regex != "") && r.checkText(key) == nil
}

// apply hides a value, or the items of a list or a map.
func (r *Redaction) apply(tree any) any {
	switch tree := tree.(type) {
	case nil:
	case []any:
		for i, item := range tree {
			tree[i] = r.hide(item)
		}
	case Object:
		for key, item := range tree {
			tree[key] = r.hide(item)
		}
	default:
		return r.hide(tree)
	}
	return tree
}

func (r *Redaction) hide(tree any) any {
	var kept []string
	text, isText := tree.(string)
	var match []string
	if re := compiled(r.Regex); re != nil && isText {
		match = re.FindStringSubmatch(text)
	}
	if match != nil {
		for _, group := range r.Groups {
			kept = append(kept, match[group])
		}
	}
	if !r.Hash {
		if match == nil {
			return "********"
		}
		return strings.Join(kept, "***")
	}
	// Hashes must match those in servers' logs, which are made from the text that Python prints.
	switch tree := tree.(type) {
	case string:
	case json.Number:
		text = string(tree)
	case bool:
		text = "False"
		if tree {
			text = "True"
		}
	default:
		return nil
	}
	hash := fmt.Sprintf("%x", md5.Sum([]byte(text)))
	if match == nil {
		return hash
	}
	return hash + " (" + strings.Join(kept, "***") + ")"
}

// Violation says which value does not fit the spec, and why.
type Violation struct {
	Path  string
	Cause error // set if a file could not be read
	rule  string
	got   string
	hint  string
}

// NewViolation returns a violation that does not quote the value.
func NewViolation(path, rule string) *Violation {
	return &Violation{Path: path, rule: rule}
}

// invalidValue returns a violation that quotes the start of the value.
func invalidValue(rule string, value any) *Violation {
	got := []rune(string(Print(value)))
	if len(got) > 120 {
		got = append(got[:120], '…')
	}
	return &Violation{rule: rule, got: string(got)}
}

// Reason returns the rule and the value that breaks it.
func (v *Violation) Reason() string {
	reason := v.rule
	if v.got != "" {
		reason += ", not " + v.got
	}
	if v.hint != "" {
		reason += " (" + v.hint + ")"
	}
	return reason
}

func (v *Violation) Error() string {
	if v.Path == "" {
		return "the value " + v.Reason()
	}
	return v.Path + " " + v.Reason()
}

// Unwrap returns the cause, if there is one.
func (v *Violation) Unwrap() error {
	return v.Cause
}

// at puts a key or an index in front of the path.
func (v *Violation) at(step string) *Violation {
	if v.Path != "" && v.Path[0] != '[' {
		step += "."
	}
	v.Path = step + v.Path
	return v
}

func (v *Violation) atIndex(index int) *Violation {
	return v.at("[" + strconv.Itoa(index) + "]")
}
