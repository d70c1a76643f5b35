// This file parses server-sent events, as the HTML standard says.

package transport

import (
	"bytes"
	"cmp"
	"io"
	"strconv"
	"strings"
	"time"
)

// event is a server-sent event or a JSON line. Its data is valid until the next one is read.
type event struct {
	name string
	data []byte
}

// eventReader returns the next event, or io.EOF at the end of the body.
type eventReader func() (event, error)

// position is what events say about resuming. It outlasts a connection.
type position struct {
	id       string
	resumes  int // how often the stream has resumed since id changed
	retry    time.Duration
	hasRetry bool
}

type eventParser struct {
	lines    *lineReader
	limit    int
	position *position

	// These belong to the event that is not finished yet.
	name, id string
	data     []byte // with a line feed after each line
}

// serverEvents returns a reader of the events that have data. It keeps at up to date.
func serverEvents(body io.Reader, limit int, at *position) eventReader {
	p := &eventParser{limit: limit, position: at, id: at.id}
	p.lines = newLineReader(body, "\r\n", p.isTooLong)
	return p.next
}

// isTooLong reports whether a line, which may be unfinished, takes itself or the data past the limit.
func (p *eventParser) isTooLong(line []byte) bool {
	value, isData := bytes.CutPrefix(line, []byte("data:"))
	return len(line) > p.limit ||
		isData && len(p.data)+len(bytes.TrimPrefix(value, []byte(" "))) > p.limit
}

func (p *eventParser) next() (event, error) {
	for {
		line, err := p.lines.next()
		if err != nil {
			return event{}, err
		}
		if len(line) > 0 {
			if p.addField(line); len(p.data)-1 > p.limit {
				return event{}, errOverLimit
			}
			continue
		}
		if p.id != p.position.id {
			p.position.id, p.position.resumes = p.id, 0
		}
		name, data := p.name, p.data
		if p.name, p.data = "", p.data[:0]; len(data) > 0 {
			return event{cmp.Or(name, "message"), data[:len(data)-1]}, nil
		}
	}
}

func (p *eventParser) addField(line []byte) {
	name, value, _ := bytes.Cut(line, []byte(":"))
	switch value = bytes.TrimPrefix(value, []byte(" ")); string(name) {
	case "data":
		p.data = append(append(p.data, value...), '\n')
	case "event":
		p.name = strings.ToValidUTF8(string(value), "\ufffd")
	case "id":
		if bytes.IndexByte(value, 0) < 0 {
			p.id = string(value)
		}
	case "retry":
		if len(value) > 0 && len(bytes.TrimLeft(value, "0123456789")) == 0 {
			// Too large a number gives the largest, which is also too long to wait.
			milliseconds, _ := strconv.ParseUint(string(value), 10, 32)
			p.position.retry = time.Duration(milliseconds) * time.Millisecond
			p.position.hasRetry = true
		}
	}
}
