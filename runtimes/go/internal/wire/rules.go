package wire

import (
	"crypto/md5"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// Rules say what a Go type does not.
type Rules struct {
	Nullable bool
	Min, Max string // bounds on a number, a length or a count
	Pattern  string // as the spec writes it
	Regexp   string // the same for Go, where Go can express it
	Format   string // of a timestamp, for strftime; RFC 3339 without one
	Flaw     string // why no timestamp fits the format
	Hint     string // what errors add
	Key      *Rules
	Item     *Rules
	Redact   *Redaction
}

// Redaction says how logs show a value.
type Redaction struct {
	Hash   bool
	Regexp string
	Groups []int // those of Regexp that stay visible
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

// compiled returns nil for an expression that is missing or too large for Go.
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

// brokenBound returns the bound that n is beyond, as in "at most 5".
func brokenBound[N int64 | uint64 | float64](r *Rules, n N) string {
	bound := func(text string) (parsed N) {
		_, _ = fmt.Sscan(text, &parsed) // The generator wrote it.
		return parsed
	}
	switch {
	case r.Min != "" && n < bound(r.Min):
		return "at least " + r.Min
	case r.Max != "" && n > bound(r.Max):
		return "at most " + r.Max
	}
	return ""
}

func checkNumber[N int64 | uint64 | float64](r *Rules, n N) *Fault {
	if bound := brokenBound(r, n); bound != "" {
		return r.broken("must be "+bound, n)
	}
	return nil
}

func (r *Rules) checkCount(n int) *Fault {
	if bound := brokenBound(r, uint64(n)); bound != "" {
		return r.broken("must have "+bound+" items", n)
	}
	return nil
}

func (r *Rules) checkText(text string) *Fault {
	if !utf8.ValidString(text) {
		return unfit("must be UTF-8", text)
	}
	if bound := brokenBound(r, uint64(utf8.RuneCountInString(text))); bound != "" {
		return r.broken("must have "+bound+" characters", text)
	}
	if re := compiled(r.Regexp); re != nil && !re.MatchString(text) {
		return r.broken("must match the pattern `"+r.Pattern+"`", text)
	}
	return nil
}

func (r *Rules) broken(rule string, value any) *Fault {
	fault := unfit(rule, value)
	fault.hint = r.Hint
	return fault
}

// claims reports whether these constraints on keys surely take key.
func (r *Rules) claims(key string) bool {
	isConstrained := r.Min != "" || r.Max != "" || r.Pattern != ""
	return isConstrained && (r.Pattern == "" || r.Regexp != "") && r.checkText(key) == nil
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
	if re := compiled(r.Regexp); re != nil && isText {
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
	// Hashes must match those in the logs of servers, which are made from the text that Python prints.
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

// Fault is a value that does not fit, and where it is.
type Fault struct {
	Path string
	rule string
	got  string
	hint string
}

// NewFault returns a fault that does not quote the value.
func NewFault(path, rule string) *Fault {
	return &Fault{Path: path, rule: rule}
}

func unfit(rule string, value any) *Fault {
	got := []rune(string(Print(value)))
	if len(got) > 120 {
		got = append(got[:120], '…')
	}
	return &Fault{rule: rule, got: string(got)}
}

// Reason returns the rule and the value that breaks it.
func (f *Fault) Reason() string {
	reason := f.rule
	if f.got != "" {
		reason += ", not " + f.got
	}
	if f.hint != "" {
		reason += " (" + f.hint + ")"
	}
	return reason
}

func (f *Fault) Error() string {
	if f.Path == "" {
		return "the value " + f.Reason()
	}
	return f.Path + " " + f.Reason()
}

func (f *Fault) at(step string) *Fault {
	if f.Path != "" && f.Path[0] != '[' {
		step += "."
	}
	f.Path = step + f.Path
	return f
}

func (f *Fault) atIndex(index int) *Fault {
	return f.at("[" + strconv.Itoa(index) + "]")
}
