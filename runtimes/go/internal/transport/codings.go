// This file decompresses a response's body as it is read.

package transport

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
)

// Each coding needs its own buffers, and multiplies the size of the content.
const maxCodings = 4

// codingsOf returns the content codings of a response, in the order that they were applied.
func codingsOf(header http.Header) []string {
	codings := splitList(strings.ToLower(headerText(header, "Content-Encoding")))
	return slices.DeleteFunc(codings, func(coding string) bool { return coding == "identity" })
}

// decompressed returns a reader of body without its codings, or false if they are not supported.
func decompressed(body io.Reader, codings []string) (io.Reader, bool) {
	if len(codings) > maxCodings {
		return nil, false
	}
	for _, coding := range slices.Backward(codings) {
		if coding != "gzip" && coding != "x-gzip" && coding != "deflate" {
			return nil, false
		}
		body = &decompressor{source: bufio.NewReader(body), isGzip: coding != "deflate"}
	}
	return body, true
}

// decompressor removes one coding. It reads nothing until it is read itself, and never waits for
// more while it has data, which may be a stream's event.
type decompressor struct {
	source   *bufio.Reader
	isGzip   bool
	gzip     gzip.Reader
	plain    io.Reader // nil before, between and after the compressed parts
	hasEnded bool      // true once a part has ended; only gzip can have several
	err      error
}

func (d *decompressor) Read(buffer []byte) (n int, err error) {
	for n == 0 && d.err == nil && len(buffer) > 0 {
		if d.plain == nil {
			d.plain, d.err = d.open()
		} else if n, d.err = d.plain.Read(buffer); d.err == io.EOF {
			// Reading the source to its end checks an outer coding, and frees the connection.
			d.plain, d.err, d.hasEnded = nil, nil, true
		}
	}
	return n, d.err
}

// open starts a part. It returns io.EOF at the end of the body, which may be empty.
func (d *decompressor) open() (io.Reader, error) {
	start, err := d.source.Peek(2)
	switch {
	case d.hasEnded && !d.isGzip && len(start) > 0:
		return nil, errors.New("the body goes on after its compressed data")
	case err == io.EOF && len(start) > 0:
		return nil, io.ErrUnexpectedEOF
	case err != nil:
		return nil, err
	case d.isGzip:
		err = d.gzip.Reset(d.source)
		d.gzip.Multistream(false)
		if err == io.EOF {
			err = io.ErrUnexpectedEOF // A header has begun.
		}
		return &d.gzip, err
	// A zlib header names the method 8 and a window of at most 32 KiB, and is a multiple of 31.
	case start[0]&0x8f == 8 && (int(start[0])<<8|int(start[1]))%31 == 0:
		return zlib.NewReader(d.source)
	}
	return flate.NewReader(d.source), nil
}
