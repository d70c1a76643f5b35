// This file splits a stream's body into lines, and reads JSON lines.

package transport

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

var (
	byteOrderMark = []byte("\ufeff")
	errOverLimit  = errors.New("a line or an event is too large")
)

// lineReader looks at each byte once, and never waits for more once it has a whole line.
type lineReader struct {
	source    *bufio.Reader
	ends      string                  // the bytes that end a line
	isTooLong func(start []byte) bool // asked whenever a line has grown
	line      []byte
	isStarted bool // true once a byte-order mark can no longer come
	isAfterCR bool // true if a line feed would belong to the last line's end
}

func newLineReader(body io.Reader, ends string, isTooLong func([]byte) bool) *lineReader {
	return &lineReader{source: bufio.NewReaderSize(body, 32<<10), ends: ends, isTooLong: isTooLong}
}

// next returns a line without its end, which is valid until the next call. With io.EOF it returns
// what came after the last line.
func (r *lineReader) next() ([]byte, error) {
	for r.line = r.line[:0]; ; {
		if _, err := r.source.Peek(1); err != nil {
			return r.line, err
		}
		// Neither peeking at nor discarding what is buffered can fail.
		chunk, _ := r.source.Peek(r.source.Buffered())
		if r.isAfterCR && chunk[0] == '\n' {
			r.isAfterCR = false
			_, _ = r.source.Discard(1)
			continue
		}
		end := bytes.IndexAny(chunk, r.ends)
		isWhole := end >= 0
		if !isWhole {
			end = len(chunk)
		}
		r.line, r.isAfterCR = append(r.line, chunk[:end]...), isWhole && chunk[end] == '\r'
		_, _ = r.source.Discard(min(end+1, len(chunk)))
		if !r.isStarted && (isWhole || len(r.line) >= len(byteOrderMark)) {
			r.line, r.isStarted = bytes.TrimPrefix(r.line, byteOrderMark), true
		}
		if r.isTooLong(r.line) {
			return nil, errOverLimit
		}
		if isWhole {
			return r.line, nil
		}
	}
}

// jsonLines returns a reader of the lines that are not blank, as events without names.
func jsonLines(body io.Reader, limit int) eventReader {
	lines := newLineReader(body, "\n", func(line []byte) bool { return len(line) > limit })
	hasEnded := false
	return func() (event, error) {
		for !hasEnded {
			line, err := lines.next()
			if hasEnded = err == io.EOF; err != nil && !hasEnded {
				return event{}, err
			}
			if line = bytes.Trim(line, " \t\r"); len(line) > 0 {
				return event{data: line}, nil
			}
		}
		return event{}, io.EOF
	}
}
