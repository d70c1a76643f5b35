// Package patterns matches regular expressions as package regexp does, but matches ASCII text with a
// table that has a step for each byte, which is many times quicker.
package patterns

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"sync"
	"unicode/utf8"
)

// A pattern that is larger than either of these gets no table.
const (
	mostInstructions = 1000
	mostStates       = 256
)

// Pattern is a compiled regular expression. It is safe for concurrent use.
type Pattern struct {
	regex  *regexp.Regexp
	once   sync.Once
	states []state // the first is the start
}

type state struct {
	next    [utf8.RuneSelf]uint8
	accepts bool // true if the text may end here
}

// Compile takes the syntax of package regexp.
func Compile(source string) (*Pattern, error) {
	regex, err := regexp.Compile(source)
	if err != nil {
		return nil, err
	}
	return &Pattern{regex: regex}, nil
}

// MatchString reports whether text has a match.
func (p *Pattern) MatchString(text string) bool {
	if p.once.Do(func() { p.states = tableOf(p.regex.String()) }); p.states == nil {
		return p.regex.MatchString(text)
	}
	at := &p.states[0]
	for _, c := range []byte(text) {
		if c >= utf8.RuneSelf {
			return p.regex.MatchString(text)
		}
		at = &p.states[at.next[c]]
	}
	return at.accepts
}

// tableOf makes a state for each set of instructions that a text can lead to. It returns nil for a
// pattern that is not anchored at its start, or that looks at words or lines.
func tableOf(source string) (states []state) {
	parsed, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil || len(program.Inst) > mostInstructions || program.StartCond()&syntax.EmptyBeginText == 0 ||
		slices.ContainsFunc(program.Inst, looksAround) {
		return nil
	}
	// The start is not among the known sets, because only there does the text begin.
	sets, known := [][]uint32{{uint32(program.Start)}}, map[string]int{}
	for begins := syntax.EmptyBeginText; len(states) < len(sets); begins = 0 {
		var s state
		set := sets[len(states)]
		s.accepts = slices.ContainsFunc(reached(program, set, begins|syntax.EmptyEndText), func(at uint32) bool {
			return program.Inst[at].Op == syntax.InstMatch
		})
		waiting := reached(program, set, begins)
		for c := range s.next {
			next := step(program, waiting, rune(c))
			key := fmt.Sprint(next)
			if known[key] == 0 {
				if known[key], sets = len(sets), append(sets, next); len(sets) > mostStates {
					return nil
				}
			}
			s.next[c] = uint8(known[key])
		}
		states = append(states, s)
	}
	return states
}

func looksAround(i syntax.Inst) bool {
	return i.Op == syntax.InstEmptyWidth && syntax.EmptyOp(i.Arg)&^(syntax.EmptyBeginText|syntax.EmptyEndText) != 0
}

// reached returns the instructions that set leads to without a character, where conditions hold.
func reached(program *syntax.Prog, set []uint32, conditions syntax.EmptyOp) (found []uint32) {
	isSeen := make([]bool, len(program.Inst))
	for left := slices.Clone(set); len(left) > 0; {
		at := left[len(left)-1]
		if left = left[:len(left)-1]; isSeen[at] {
			continue
		}
		isSeen[at] = true
		switch i := &program.Inst[at]; i.Op {
		case syntax.InstAlt, syntax.InstAltMatch:
			left = append(left, i.Out, i.Arg)
		case syntax.InstCapture, syntax.InstNop:
			left = append(left, i.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(i.Arg)&^conditions == 0 {
				left = append(left, i.Out)
			}
		case syntax.InstFail:
		default:
			found = append(found, at)
		}
	}
	return found
}

// step returns the instructions that follow those which take c. A match stays, whatever follows it.
func step(program *syntax.Prog, waiting []uint32, c rune) (next []uint32) {
	for _, at := range waiting {
		if i := &program.Inst[at]; i.Op == syntax.InstMatch {
			next = append(next, at)
		} else if i.MatchRune(c) {
			next = append(next, i.Out)
		}
	}
	slices.Sort(next)
	return slices.Compact(next)
}
