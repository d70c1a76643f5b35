// This file has the strict reader's checks of values that contain no others.

package server

import (
	"encoding/base64"
	"encoding/json"
	"math"
	"math/bits"
	"regexp"
	"strings"
	"unicode/utf8"

	"example.com/client/internal/wire"
)

var (
	integerDigits = regexp.MustCompile(`^(0|-?[1-9][0-9]{0,19})$`)
	withoutBlanks = strings.NewReplacer(" ", "", "\t", "")
)

// integer can be any int64 or uint64, or else is beyond them all.
type integer struct {
	size               uint64
	isNegative, isHuge bool
}

// parseInteger takes one or more digits, and a minus sign before them.
func parseInteger[Text string | []byte](digits Text) (n integer) {
	isNegative := digits[0] == '-'
	if isNegative {
		digits = digits[1:]
	}
	for i := range len(digits) {
		high, low := bits.Mul64(n.size, 10)
		if n.size = low + uint64(digits[i]-'0'); high != 0 || n.size < low {
			return integer{math.MaxUint64, isNegative, true}
		}
	}
	n.isNegative = isNegative && n.size != 0
	return n
}

func (a integer) isBelow(b integer) bool {
	if a.isNegative != b.isNegative {
		return a.isNegative
	} else if a.isNegative {
		a, b = b, a
	}
	return a.size < b.size || b.isHuge && !a.isHuge
}

func isInteger(number json.Number) bool {
	return !strings.ContainsAny(string(number), ".eE")
}

func expect(isRight bool, wanted string) *fault {
	if isRight {
		return nil
	}
	return newFault("type", "must be "+wanted)
}

func checkScalar(s *schema, value any) *fault {
	text, isText := value.(string)
	switch s.Kind {
	case "any":
		return nil
	case "void":
		return expect(value == nil, "null")
	case "boolean":
		_, isBoolean := value.(bool)
		return expect(isBoolean, "true or false")
	case "integer":
		return checkInteger(s, value)
	case "float":
		number, _ := value.(json.Number)
		_, err := number.Float64()
		return expect(err == nil, "a number")
	case "string":
		if !utf8.ValidString(text) {
			return newFault("type", "must be UTF-8")
		}
		return expect(isText, "a string")
	case "bytes":
		return checkBytes(value)
	case "file":
		_, isFile := value.(*wire.File)
		return expect(isFile, "a file")
	case "const":
		if scalarKey(value) != s.constant {
			return newFault("const", "must be the constant that the spec gives")
		}
		return nil
	case "date", "date_time", "timestamp":
		if !isText {
			return expect(false, "a string")
		} else if _, violation := wire.ParseTime(text, s.time); violation != nil {
			return newFault("format", violation.Rule())
		}
		return nil
	}
	return newFault("format", "must be in a format that no time fits")
}

func checkInteger(s *schema, value any) *fault {
	number, isNumber := value.(json.Number)
	if s.AsString {
		text, _ := value.(string)
		if number = json.Number(text); !integerDigits.MatchString(text) {
			return expect(false, "the digits of an integer in a string")
		}
	} else if !isNumber || !isInteger(number) {
		return expect(false, "an integer")
	}
	if n := parseInteger(string(number)); n.isBelow(s.least) {
		return newFault("min_value", "must be at least "+s.Min)
	} else if s.most.isBelow(n) {
		return newFault("max_value", "must be at most "+s.Max)
	}
	return nil
}

func checkBytes(value any) *fault {
	switch value := value.(type) {
	case []byte: // Raw content is never turned into base64.
		return nil
	case string:
		// The decoder itself skips line breaks.
		if _, err := base64.StdEncoding.DecodeString(withoutBlanks.Replace(value)); err != nil {
			return newFault("format", "must be standard base64 with padding")
		}
		return nil
	}
	return expect(false, "a string")
}
