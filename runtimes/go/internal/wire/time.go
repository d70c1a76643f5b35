// This file parses and formats timestamps.
// Formats are those of strftime, in English, without %c, %x or %X and with no directive twice. Go's
// own layouts cannot express them all, and would take literal text such as "01" for a directive.

package wire

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// numbers has, for each numeric directive, the pattern that parses it and the width that it is
// printed in. A pattern tries its longer alternatives first.
var numbers = map[byte]struct {
	pattern string
	width   int
}{
	'Y': {`\d{4}`, 4},
	'G': {`\d{4}`, 4},
	'y': {`\d\d`, 2},
	'm': {`1[0-2]|0?[1-9]`, 2},
	'd': {`3[01]|[12]\d|[0 ]?[1-9]`, 2},
	'j': {`36[0-6]|3[0-5]\d|[12]\d\d|0?[1-9]\d|0{0,2}[1-9]`, 3},
	'H': {`2[0-3]|[01]?\d`, 2},
	'I': {`1[0-2]|0?[1-9]`, 2},
	'M': {`[0-5]?\d`, 2},
	'S': {`[0-5]?\d`, 2},
	'f': {`\d{1,6}`, 6},
	'U': {`5[0-3]|[0-4]?\d`, 2},
	'W': {`5[0-3]|[0-4]?\d`, 2},
	'V': {`5[0-3]|[0-4]?\d`, 2},
	'w': {`[0-6]`, 1},
	'u': {`[1-7]`, 1},
}

// words has the words that each other directive accepts. A word's value is its position, from 1.
var words = map[byte][]string{
	'a': strings.Fields("Mon Tue Wed Thu Fri Sat Sun"),
	'A': strings.Fields("Monday Tuesday Wednesday Thursday Friday Saturday Sunday"),
	'b': strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
	'B': strings.Fields("January February March April May June July " +
		"August September October November December"),
	'p': {"AM", "PM"},
	'Z': {"UTC", "GMT"},
	'z': {"+0000", "Z", "-0000", "+00:00", "-00:00", "+000000", "+00:00:00"},
}

var (
	formatPiece = regexp.MustCompile(`(?s)%.|[\t-\r ]+|.`)
	rfc3339     = regexp.MustCompile(`^(\d{4}-\d\d-\d\dT\d\d:\d\d:)(\d\d)` +
		`((?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d))$`)
	formatRegexps sync.Map
)

// formatRegexp returns the cached regular expression for a format. It has a group for each
// directive, named after its letter.
func formatRegexp(format string) *regexp.Regexp {
	if re, ok := formatRegexps.Load(format); ok {
		return re.(*regexp.Regexp)
	}
	source := formatPiece.ReplaceAllStringFunc(format, func(piece string) string {
		switch {
		case strings.Trim(piece, "\t\n\v\f\r ") == "":
			return `[\t-\r ]+`
		case piece == "%%" || piece[0] != '%' || len(piece) == 1:
			return regexp.QuoteMeta(strings.Replace(piece, "%%", "%", 1))
		}
		anyWord := strings.ReplaceAll(strings.Join(words[piece[1]], "|"), "+", `\+`)
		choices := numbers[piece[1]].pattern + anyWord
		return "(?P<" + piece[1:] + ">" + choices + ")"
	})
	re := regexp.MustCompile("(?i)^" + source + "$")
	formatRegexps.Store(format, re)
	return re
}

func decodeTime(tree any, t *time.Time, rules *Rules) *Violation {
	if rules.FormatError != "" {
		return NewViolation("", "has a format that cannot be used: "+rules.FormatError)
	}
	text, ok := tree.(string)
	form := rules.Format
	if form == "" {
		form = "RFC 3339"
		*t, ok = parseRFC3339(text)
	} else if ok {
		*t, ok = parseTime(text, form)
		ok = ok && (!rules.IsDate || t.Format(time.DateOnly) == text)
	}
	if !ok {
		return invalidJSON("must be a real date or time in the format `"+form+"`", tree)
	}
	return nil
}

func parseRFC3339(text string) (time.Time, bool) {
	match := rfc3339.FindStringSubmatch(strings.ToUpper(text))
	if match == nil {
		return time.Time{}, false
	}
	var leap time.Duration
	if match[2] == "60" {
		match[2], leap = "59", time.Second
	}
	// time.Parse would give the system's zone, with its daylight saving, to an offset that fits it.
	t, err := time.ParseInLocation(time.RFC3339, match[1]+match[2]+match[3], time.UTC)
	return t.Add(leap), err == nil
}

// parts has the value of each directive that was parsed, indexed by its letter.
type parts struct {
	values [128]int32
	found  [128]bool
}

// first returns the value of the first of these directives that was parsed, or else fallback.
func (p *parts) first(letters string, fallback int) int {
	for _, letter := range []byte(letters) {
		if p.found[letter] {
			return int(p.values[letter])
		}
	}
	return fallback
}

func parseTime(text, format string) (time.Time, bool) {
	re := formatRegexp(format)
	match := re.FindStringSubmatch(text)
	if match == nil {
		return time.Time{}, false
	}
	var p parts
	for i, name := range re.SubexpNames()[1:] {
		letter, found := name[0], match[i+1]
		if letter == 'f' {
			found = (found + "00000")[:6]
		}
		n, _ := strconv.Atoi(strings.TrimSpace(found))
		if choices := words[letter]; choices != nil {
			n = 1 + slices.IndexFunc(choices, func(word string) bool {
				return strings.EqualFold(word, found)
			})
		}
		p.values[letter], p.found[letter] = int32(n), true
	}
	day, ok := p.day()
	hour := p.first("H", p.first("I", 0)%12+12*(p.first("p", 1)-1))
	seconds := (hour*60+p.first("M", 0))*60 + p.first("S", 0)
	clock := time.Duration(seconds)*time.Second + time.Duration(p.first("f", 0))*time.Microsecond
	return day.Add(clock), ok && p.first("YG", 1) > 0
}

func midnight(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}

func daysSinceMonday(t time.Time) int {
	return (int(t.Weekday()) + 6) % 7
}

// day returns the date that the parts give, and whether it exists.
func (p *parts) day() (time.Time, bool) {
	year := p.first("Y", 1969+(p.first("y", 0)+31)%100)
	if !p.found['Y'] && !p.found['y'] {
		year = 1900
	}
	weekday, week := p.first("aAuw", -1), p.first("UW", -1)
	sinceMonday := (weekday + 6) % 7
	switch {
	case p.found['j']:
		return midnight(year, 1, p.first("j", 1)), true
	case weekday >= 0 && week >= 0:
		shift := 0
		if p.found['U'] {
			shift = 1
		}
		first := (daysSinceMonday(midnight(year, 1, 1)) + shift) % 7
		start := -first
		if week > 0 {
			start = (7-first)%7 + 7*(week-1)
		}
		return midnight(year, 1, 1+start+(sinceMonday+shift)%7), true
	case weekday >= 0 && p.found['G'] && p.found['V']:
		year = p.first("G", 0)
		// ISO week 1 is the one with 4 January.
		offset := sinceMonday - 3 - daysSinceMonday(midnight(year, 1, 4))
		return midnight(year, 1, 7*p.first("V", 0)+offset), true
	}
	month := p.first("mbB", 1)
	day := midnight(year, month, p.first("d", 1))
	return day, int(day.Month()) == month
}

// hasTimeOfDay reports whether a format has a directive for a part of the time of day.
func hasTimeOfDay(format string) bool {
	for i := 0; i < len(format)-1; i++ {
		if format[i] == '%' {
			if i++; strings.IndexByte("HIMSfp", format[i]) >= 0 {
				return true
			}
		}
	}
	return false
}

// keepsZone reports whether t is written as it is in its own time zone, and not in UTC.
func (e encoder) keepsZone(t time.Time, format string) bool {
	if format != "" {
		return !hasTimeOfDay(format)
	}
	// RFC 3339 has no offsets with seconds, which many zones had before 1900. For a comparison,
	// only the instant counts.
	_, offset := t.Zone()
	return offset%60 == 0 && max(offset, -offset) < 24*60*60 && e.purpose != compare
}

// formatRFC3339 writes a fraction of a second with 3, 6 or 9 digits, as the other clients do.
func formatRFC3339(t time.Time) string {
	fraction := ".000000000"
	switch nanoseconds := t.Nanosecond(); {
	case nanoseconds == 0:
		fraction = ""
	case nanoseconds%1e6 == 0:
		fraction = ".000"
	case nanoseconds%1e3 == 0:
		fraction = ".000000"
	}
	return t.Format("2006-01-02T15:04:05" + fraction + "Z07:00")
}

func (e encoder) encodeTime(t time.Time, rules *Rules) (any, *Violation) {
	if !e.keepsZone(t, rules.Format) {
		t = t.UTC()
	}
	switch {
	case e.purpose == Send && rules.FormatError != "":
		return nil, NewViolation("", "has a format that cannot be used: "+rules.FormatError)
	case (e.purpose == Send || e.purpose == answer) && (t.Year() < 1 || t.Year() > 9999):
		return nil, invalidValue("must be in the years 1 to 9999", t.Year())
	case rules.Format == "":
		return formatRFC3339(t), nil
	}
	var text strings.Builder
	for rest := rules.Format; ; {
		literal, after, _ := strings.Cut(rest, "%")
		text.WriteString(literal)
		if after == "" {
			return text.String(), nil
		}
		letter := after[0]
		if number, ok := numbers[letter]; ok {
			fmt.Fprintf(&text, "%0*d", number.width, partOf(t, letter))
		} else if choices := words[letter]; choices != nil {
			text.WriteString(choices[partOf(t, letter)-1])
		} else {
			text.WriteByte(letter)
		}
		rest = after[1:]
	}
}

// partOf returns the value of a directive for t.
func partOf(t time.Time, letter byte) int {
	weekYear, week := t.ISOWeek()
	switch letter {
	case 'Y':
		return t.Year()
	case 'y':
		return t.Year() % 100
	case 'G':
		return weekYear
	case 'V':
		return week
	case 'U':
		return (t.YearDay() + 6 - int(t.Weekday())) / 7
	case 'W':
		return (t.YearDay() + 6 - daysSinceMonday(t)) / 7
	case 'm', 'b', 'B':
		return int(t.Month())
	case 'd':
		return t.Day()
	case 'j':
		return t.YearDay()
	case 'a', 'A', 'u':
		return daysSinceMonday(t) + 1
	case 'w':
		return int(t.Weekday())
	case 'H':
		return t.Hour()
	case 'I':
		return (t.Hour()+11)%12 + 1
	case 'p':
		return t.Hour()/12 + 1
	case 'M':
		return t.Minute()
	case 'S':
		return t.Second()
	case 'f':
		return t.Nanosecond() / 1000
	}
	return 1
}
