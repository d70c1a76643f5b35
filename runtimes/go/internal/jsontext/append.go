// This file writes JSON's strings and numbers.

package jsontext

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"
)

// AppendString adds text in quotes. It fails for invalid UTF-8.
func AppendString(out []byte, text string) ([]byte, bool) {
	const digits = "0123456789abcdef"
	out = append(out, '"')
	start := 0
	for at := 0; at < len(text); at++ {
		c := text[at]
		if isPlain[c] {
			continue
		} else if c >= utf8.RuneSelf {
			_, size := utf8.DecodeRuneInString(text[at:])
			if at += size - 1; size == 1 {
				return out, false
			}
			continue
		}
		out, start = append(out, text[start:at]...), at+1
		switch c {
		case '"', '\\':
			out = append(out, '\\', c)
		case '\n':
			out = append(out, '\\', 'n')
		default:
			out = append(out, '\\', 'u', '0', '0', digits[c>>4], digits[c&15])
		}
	}
	return append(append(out, text[start:]...), '"'), true
}

// AppendFloat adds a number that is never taken for an integer. It fails unless n is finite.
func AppendFloat(out []byte, n float64) ([]byte, bool) {
	size, start := math.Abs(n), len(out)
	if size != 0 && (size < 1e-4 || size >= 1e16) {
		out = strconv.AppendFloat(out, n, 'e', -1, 64)
	} else if out = strconv.AppendFloat(out, n, 'f', -1, 64); bytes.IndexByte(out[start:], '.') < 0 {
		out = append(out, ".0"...)
	}
	return out, size <= math.MaxFloat64
}
