// This file turns an upload, or a body in memory, into what each attempt sends.

package transport

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"sync/atomic"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// content is a request's body: one that can be opened again, or a stream, which cannot.
type content struct {
	reopen func() io.Reader
	stream io.Reader
	length int64 // -1 for a stream of unknown length
	// consume moves the source to its end, as reading it would have.
	consume   func()
	isStarted atomic.Bool // true once the stream has been read
}

func bytesContent(data []byte) *content {
	reopen := func() io.Reader { return bytes.NewReader(data) }
	return &content{reopen: reopen, length: int64(len(data))}
}

// readerContent leaves source as it is, if it can be read again from its current position. Size is
// the length of any other source, or zero.
func readerContent(source io.Reader, size int64) *content {
	// A received file may be given where any reader will do.
	if file, ok := source.(*stone.File); ok && file != nil {
		source, size = file.Content, cmp.Or(size, file.Size)
	}
	if section := wire.Section(source); section != nil {
		reopen := func() io.Reader { return io.NewSectionReader(section, 0, section.Size()) }
		return &content{reopen: reopen, length: section.Size()}
	}
	if size <= 0 {
		size = -1
	}
	return &content{stream: source, length: size}
}

// uploadContent is readerContent for a source that is at its end after a success.
func uploadContent(source io.Reader) *content {
	c := readerContent(source, 0)
	if buffer, ok := source.(*bytes.Buffer); ok && buffer != nil {
		c.consume = func() { buffer.Next(int(c.length)) }
	} else if file, ok := source.(io.Seeker); ok && c.stream == nil {
		c.consume = func() { _, _ = file.Seek(c.length, io.SeekCurrent) }
	}
	return c
}

// joinedContent returns the pieces, one after another. It is a stream if any of them is.
func joinedContent(pieces []*content) *content {
	all, hasStream := &content{}, false
	all.reopen = func() io.Reader {
		readers := make([]io.Reader, len(pieces))
		for i, piece := range pieces {
			if readers[i] = piece.open(); piece.stream == nil {
				// A file may have become shorter, and the whole may have no length to show that.
				readers[i] = (&content{stream: readers[i], length: piece.length}).open()
			}
		}
		return io.MultiReader(readers...)
	}
	for _, piece := range pieces {
		if hasStream = hasStream || piece.stream != nil; piece.length < 0 || all.length < 0 {
			all.length = -1
		} else {
			all.length += piece.length
		}
	}
	if hasStream {
		all.stream = all.reopen()
	}
	return all
}

// open returns a reader of the whole content. For a stream, only one such reader may be read.
func (c *content) open() io.Reader {
	if c.stream == nil {
		return c.reopen()
	}
	return &streamReader{content: c, left: c.length}
}

var (
	errTooLong  = errors.New("the upload is longer than its Content-Length")
	errTooShort = errors.New("the upload is shorter than its Content-Length")
)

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
	if r.left -= int64(n); r.left > 0 && err == io.EOF {
		return n, errTooShort
	}
	if r.left > 0 || err != nil && err != io.EOF {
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
