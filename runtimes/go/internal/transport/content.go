// This file turns an upload, or a body in memory, into what each attempt sends.

package transport

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"sync/atomic"
)

// content is a request's body: a section, which can be sent again, or a stream, which cannot.
type content struct {
	section *io.SectionReader
	stream  io.Reader
	length  int64 // -1 for a stream of unknown length
	// consume moves a section's source to its end, as reading it would have.
	consume   func()
	isStarted atomic.Bool // true once the stream has been read
}

func bytesContent(data []byte) *content {
	return sectionContent(bytes.NewReader(data), 0, int64(len(data)))
}

func sectionContent(source io.ReaderAt, start, length int64) *content {
	return &content{section: io.NewSectionReader(source, start, length), length: length}
}

// uploadContent makes source a section if it can be read again from its current position. It leaves
// source as it is, so that a call that fails can be repeated.
func uploadContent(source io.Reader) *content {
	if source == nil {
		return bytesContent(nil)
	}
	if buffer, ok := source.(*bytes.Buffer); ok {
		if buffer == nil {
			return bytesContent(nil)
		}
		c := bytesContent(buffer.Bytes())
		c.consume = func() { buffer.Next(int(c.length)) }
		return c
	}
	stream := &content{stream: source, length: -1}
	if file, ok := source.(fs.File); ok {
		// Devices and the like can seek, but do not know their size.
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			return stream
		}
	}
	file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return stream
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return stream
	}
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return stream
	}
	// The section is read with ReadAt, so what is sent does not depend on these seeks.
	_, _ = file.Seek(start, io.SeekStart)
	c := sectionContent(file, start, max(end-start, 0))
	c.consume = func() { _, _ = file.Seek(end, io.SeekStart) }
	return c
}

// open returns a reader of the whole content. For a stream, only one such reader may be read.
func (c *content) open() io.Reader {
	if c.stream == nil {
		return io.NewSectionReader(c.section, 0, c.length)
	}
	return &streamReader{content: c, left: c.length}
}

var errTooLong = errors.New("the upload is longer than its Content-Length")

// streamReader reads a stream. If that is longer than declared, it withholds the last bytes, so
// that the server cannot take the start of the stream for all of it.
type streamReader struct {
	*content
	left int64 // negative if the length is unknown
}

func (r *streamReader) Read(buffer []byte) (int, error) {
	r.isStarted.Store(true)
	if r.left < 0 {
		return r.stream.Read(buffer)
	}
	n, err := io.LimitReader(r.stream, r.left).Read(buffer)
	if r.left -= int64(n); r.left > 0 || err != nil && err != io.EOF {
		return n, err
	}
	if _, err = io.ReadFull(r.stream, make([]byte, 1)); err == nil {
		err = errTooLong
	}
	if err != io.EOF {
		return 0, err
	}
	return n, io.EOF
}
