// Package jsontext reads and writes JSON in one pass over its bytes. It knows nothing of the API.
package jsontext

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Scanner reads the tokens of a JSON text. After a method has failed, At is near the fault.
type Scanner struct {
	Data []byte
	At   int

	unescaped []byte
	kept      strings.Builder
}

// Peek skips white space, and returns the next byte, or zero at the end.
func (s *Scanner) Peek() byte {
	for ; s.At < len(s.Data); s.At++ {
		if c := s.Data[s.At]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

// Take passes the byte c, if it comes next.
func (s *Scanner) Take(c byte) bool {
	if s.Peek() != c {
		return false
	}
	s.At++
	return true
}

// TakeText passes text, such as "null", if it comes next.
func (s *Scanner) TakeText(text string) bool {
	s.Peek()
	if end := s.At + len(text); end <= len(s.Data) && string(s.Data[s.At:end]) == text {
		s.At = end
		return true
	}
	return false
}

// IsAtEnd reports whether only white space is left.
func (s *Scanner) IsAtEnd() bool {
	s.Peek()
	return s.At == len(s.Data)
}

// isPlain is true for the bytes of ASCII that stand for themselves in a string.
var isPlain = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// String reads a string, and returns its content, which is valid until the next one is read. It
// fails for invalid UTF-8, and for half of a surrogate pair.
func (s *Scanner) String() ([]byte, bool) {
	if !s.Take('"') {
		return nil, false
	}
	data, start, hasEscapes := s.Data, s.At, false
	for at := start; ; {
		for at < len(data) && isPlain[data[at]] {
			at++
		}
		switch s.At = at; {
		case at == len(data) || data[at] < ' ':
			return nil, false
		case data[at] == '"':
			if s.At++; hasEscapes {
				s.unescaped = append(s.unescaped, data[start:at]...)
				return s.unescaped, true
			}
			return data[start:at], true
		case data[at] == '\\':
			if !hasEscapes {
				s.unescaped, hasEscapes = s.unescaped[:0], true
			}
			letter, size := unescape(data[at:])
			if size == 0 {
				return nil, false
			}
			s.unescaped = utf8.AppendRune(append(s.unescaped, data[start:at]...), letter)
			at += size
			start = at
		default:
			_, size := utf8.DecodeRune(data[at:])
			if size == 1 {
				return nil, false
			}
			at += size
		}
	}
}

// unescape returns the character of the escape that text starts with, and its size or else zero.
func unescape(text []byte) (rune, int) {
	if len(text) < 2 {
		return 0, 0
	}
	if at := strings.IndexByte(`"\/bfnrt`, text[1]); at >= 0 {
		return rune("\"\\/\b\f\n\r\t"[at]), 2
	}
	first := codeUnit(text)
	if first < 0 {
		return 0, 0
	} else if !utf16.IsSurrogate(first) {
		return first, 6
	} else if letter := utf16.DecodeRune(first, codeUnit(text[6:])); letter != utf8.RuneError {
		return letter, 12
	}
	return 0, 0
}

// codeUnit returns the number of the \u escape that text starts with, or else -1.
func codeUnit(text []byte) rune {
	if len(text) >= 6 && text[0] == '\\' && text[1] == 'u' {
		if unit, err := strconv.ParseUint(string(text[2:6]), 16, 16); err == nil {
			return rune(unit)
		}
	}
	return -1
}

// Number reads a number, and returns its text, which is empty if there is none. An integer has
// neither a fraction nor an exponent.
func (s *Scanner) Number() (text []byte, isInteger bool) {
	s.Peek()
	data := s.Data[s.At:]
	at := 0
	has := func(a, b byte) bool {
		if at < len(data) && (data[at] == a || data[at] == b) {
			at++
			return true
		}
		return false
	}
	hasDigits := func() bool {
		start := at
		for at < len(data) && data[at]-'0' <= 9 {
			at++
		}
		return at > start
	}
	has('-', '-')
	if !has('0', '0') && !hasDigits() {
		return nil, false
	}
	whole := at
	if has('.', '.') && !hasDigits() {
		return nil, false
	}
	if has('e', 'E') {
		if has('+', '-'); !hasDigits() {
			return nil, false
		}
	}
	s.At += at
	return data[:at], at == whole
}

// Short strings share blocks of this size, so a string that outlives the others holds little.
const blockBytes = 1024

// Keep returns text as a string, mostly without an allocation of its own.
func (s *Scanner) Keep(text []byte) string {
	if len(text) > blockBytes/8 {
		return string(text)
	}
	if s.kept.Cap()-s.kept.Len() < len(text) {
		s.kept.Reset()
		s.kept.Grow(min(blockBytes, len(text)+len(s.Data)-s.At))
	}
	start := s.kept.Len()
	s.kept.Write(text)
	return s.kept.String()[start:]
}
