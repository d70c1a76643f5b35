// This file sends the bodies that come piece by piece: events, JSON lines and files.

package server

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"reflect"
	"strings"
	"sync"
	"time"

	"example.com/client/internal/wire"
)

const (
	// The headers wait this long for the first piece, so that an early error has its own status.
	firstPieceDelay = time.Second
	heartbeatDelay  = 15 * time.Second
)

// sender writes a response for the handler's goroutine, and for the timer that keeps it open.
type sender struct {
	lock       sync.Mutex
	connection *connection
	reply      *reply
	timer      *time.Timer
	err        error // set once nothing more may be written
}

func (s *sender) write(chunk []byte) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.writeLocked(chunk)
}

func (s *sender) writeLocked(chunk []byte) error {
	if s.err != nil {
		return s.err
	} else if !s.connection.hasStarted {
		s.connection.start(s.reply.status, s.reply.header)
	}
	if s.err = s.connection.write(chunk); s.reply.heartbeat != nil {
		s.timer.Reset(heartbeatDelay)
	}
	return s.err
}

func (s *sender) keepOpen() {
	s.lock.Lock()
	defer s.lock.Unlock()
	var chunk []byte
	if s.err != nil {
		return
	} else if s.connection.hasStarted {
		chunk = s.reply.heartbeat
	}
	s.err = protect(func() error { return s.writeLocked(chunk) })
}

func (s *sender) stop() {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.timer.Stop()
	s.err = errCallerLeft
}

// sendChunks can still be followed by an error's response, if it fails before the first piece.
func (c *Call) sendChunks(ctx context.Context, r *reply) error {
	header, err := c.headerOf(r)
	if err != nil {
		return err
	} else if c.Request.Method == http.MethodHead {
		c.connection.start(r.status, header)
		return nil
	}
	s := &sender{connection: &c.connection, reply: r}
	s.lock.Lock()
	s.timer = time.AfterFunc(firstPieceDelay, s.keepOpen)
	s.lock.Unlock()
	defer s.stop()
	// A source that ends because of either of these has not given all that it has.
	write := func(chunk []byte) error {
		if err := cmp.Or(c.connection.bodyFailure(), ctx.Err()); err != nil {
			return err
		}
		return s.write(chunk)
	}
	if err = r.chunks(write); err != nil {
		return err
	}
	return write(nil)
}

func writeFile(content io.Reader, write func([]byte) error) error {
	for buffer := make([]byte, chunkBytes); ; {
		n, err := content.Read(buffer)
		if err != nil && err != io.EOF {
			return err
		} else if n > 0 {
			if err := write(buffer[:n]); err != nil {
				return err
			}
		}
		if err != nil {
			return nil
		}
	}
}

func (c *Call) writeItems(l *layout, items wire.Items, write func([]byte) error) (err error) {
	sourceErr := items(func(item reflect.Value) bool {
		defer c.closeFrom(len(c.closers))
		var chunk []byte
		if chunk, err = c.itemChunk(l, item); chunk != nil {
			err = write(chunk)
		}
		return err == nil
	})
	if err == nil {
		err = sourceErr
	}
	if err != nil || l.Stream.End == nil {
		return err
	}
	end, err := framed(l, nil, nil, []byte(*l.Stream.End))
	if err != nil {
		return err
	}
	return write(end)
}

// itemChunk returns nothing for an item whose own tag is omitted.
func (c *Call) itemChunk(l *layout, item reflect.Value) ([]byte, error) {
	s, check, id := l.Stream, c.checker(false), c.eventID
	c.eventID = nil
	tree, err := c.treeOf(item, &c.route.binding.Item)
	if err != nil {
		return nil, err
	}
	if tag, hasTag := tagOf(s.Item, tree); hasTag {
		if m := s.Item.core().byTag[tag]; m != nil && check.isOmitted(&m.audience) {
			return nil, nil
		}
	}
	tree, f := check.checked(s.Item, tree)
	if f != nil {
		return nil, f
	}
	name, data := s.split(tree)
	if s.End != nil && string(data) == *s.End {
		return nil, newFault("format", "would be read as the end of the stream")
	}
	return framed(l, id, name, data)
}

// split returns an item's name as an event, if it has one, and its data.
func (s *itemStream) split(tree any) (*string, []byte) {
	if s.TagKey == nil {
		if text, isText := tree.(string); isText && s.IsText {
			return nil, []byte(text)
		}
		return nil, wire.Print(tree)
	}
	rest, _ := tree.(wire.Object)
	name, _ := tagOf(s.Item, tree)
	delete(rest, *s.TagKey)
	if text, isText := rest[name].(string); isText && s.dataOf[name] == "text" {
		return &name, []byte(text)
	} else if s.dataOf[name] == "spread" {
		return &name, wire.Print(rest)
	}
	// An event without data would never be delivered, so a void one has null.
	return &name, wire.Print(rest[name])
}

// framed returns data as an event or as a line.
func framed(l *layout, id, name *string, data []byte) (chunk []byte, err error) {
	if l.Body != "events" {
		return append(data, '\n'), nil
	} else if bytes.IndexByte(data, '\r') >= 0 {
		return nil, newFault("format", "cannot be an event's text, because it has a carriage return")
	} else if id != nil && strings.ContainsAny(*id, "\x00\r\n") {
		return nil, newFault("format", "has an id that is not one line")
	}
	if id != nil {
		chunk = append(chunk, "id: "+*id+"\n"...)
	}
	if name != nil {
		chunk = append(chunk, "event: "+*name+"\n"...)
	}
	chunk = append(append(chunk, "data: "...), bytes.ReplaceAll(data, []byte("\n"), []byte("\ndata: "))...)
	return append(chunk, "\n\n"...), nil
}
