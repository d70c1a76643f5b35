// This file reads a multipart form as it comes. Its files go to one temporary file.
//
// mime/multipart would take a form that breaks off in a part's headers for a whole one, and reads
// backslashes in names otherwise than browsers write them.

package server

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"example.com/client/internal/transport"
	"example.com/client/internal/wire"
)

const (
	inMemoryBytes = 1 << 20
	partHeadBytes = 16 << 10
)

var (
	partNames = regexp.MustCompile(`(?i);\s*(name|filename)\s*=\s*(?:"([^"]*)"|([^;\s]*))`)
	// HTML escapes a quote and line breaks in a name with %, and gives a backslash no meaning.
	partEscapes = strings.NewReplacer("%22", `"`, "%0D", "\r", "%0A", "\n")
)

func malformed(problem string) error {
	return refuse("syntax", "the body is not a multipart form: "+problem)
}

// spool keeps the files of a form: in memory while they are small, and then on disk.
type spool struct {
	memory []byte
	file   *os.File
	size   int64
}

func (s *spool) add(data []byte) (err error) {
	s.size += int64(len(data))
	if s.file == nil {
		if s.memory = append(s.memory, data...); s.size <= inMemoryBytes {
			return nil
		} else if s.file, err = os.CreateTemp("", "form-"); err != nil {
			return err
		}
		data, s.memory = s.memory, nil
		// Where an open file can be removed, this leaves nothing behind if the process is killed.
		_ = os.Remove(s.file.Name())
	}
	_, err = s.file.Write(data)
	return err
}

func (s *spool) ReadAt(buffer []byte, at int64) (int, error) {
	if s.file != nil {
		return s.file.ReadAt(buffer, at)
	}
	return bytes.NewReader(s.memory).ReadAt(buffer, at)
}

func (s *spool) close() {
	if s.file != nil {
		// Nothing in it is needed any more.
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}

type partReader struct {
	source    io.Reader
	limits    *Limits
	boundary  []byte
	buffer    []byte
	unread    []byte // the end of buffer
	textBytes int64
	files     spool
}

// readParts returns each part's name, and its text, its bytes or its file.
func readParts(call *Call, known []*parameter) ([]pair, error) {
	limits, c := &call.server.Limits, &call.connection
	boundary := transport.HeaderParameter(c.request.Header, "Content-Type", "boundary")
	if boundary == "" || len(boundary) > partHeadBytes {
		return nil, malformed("its `Content-Type` has no boundary")
	} else if err := c.expectAtMost(max(limits.BodyBytes+limits.FileBytes, limits.BodyBytes, limits.FileBytes)); err != nil {
		return nil, err
	}
	r := &partReader{source: c, limits: limits, boundary: []byte("\r\n--" + boundary)}
	r.buffer, r.unread = make([]byte, chunkBytes), []byte("\r\n")
	call.closers = append(call.closers, r.files.close)
	if _, err := r.text(r.boundary, limits.BodyBytes); err != nil {
		return nil, err
	}
	for pairs := []pair(nil); ; {
		for len(r.unread) < 2 {
			if err := r.fill(); err != nil {
				return nil, err
			}
		}
		if bytes.HasPrefix(r.unread, []byte("--")) {
			// What follows means nothing, but a caller's leaving shows only after it.
			_, err := io.Copy(io.Discard, c)
			return pairs, err
		} else if len(pairs) == limits.FormParts {
			return nil, tooManyParts(limits.FormParts)
		}
		part, err := r.part(known)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, part)
	}
}

func (r *partReader) fill() error {
	kept := copy(r.buffer, r.unread)
	n, err := io.ReadAtLeast(r.source, r.buffer[kept:], 1)
	if r.unread = r.buffer[:kept+n]; err == io.EOF {
		return malformed("it ends early")
	}
	return err
}

// until passes what comes before end to use, piece by piece, and then skips end.
func (r *partReader) until(end []byte, use func([]byte) error) error {
	for {
		if before, after, isFound := bytes.Cut(r.unread, end); isFound {
			r.unread = after
			return use(before)
		}
		// The last bytes may be the start of end.
		ready := max(len(r.unread)-len(end), 0)
		if err := use(r.unread[:ready]); err != nil {
			return err
		}
		r.unread = r.unread[ready:]
		if err := r.fill(); err != nil {
			return err
		}
	}
}

func (r *partReader) text(end []byte, most int64) ([]byte, error) {
	text := []byte{}
	err := r.until(end, func(piece []byte) error {
		text = append(text, piece...)
		if r.textBytes += int64(len(piece)); r.textBytes > r.limits.BodyBytes {
			return tooLarge(r.limits.BodyBytes)
		} else if int64(len(text)) > most {
			return malformed("a part's headers are too long")
		}
		return nil
	})
	return text, err
}

func (r *partReader) file(name, mediaType string) (*wire.File, error) {
	start := r.files.size
	err := r.until(r.boundary, func(piece []byte) error {
		if r.files.size+int64(len(piece)) > r.limits.FileBytes {
			return tooLarge(r.limits.FileBytes)
		}
		return r.files.add(piece)
	})
	size := r.files.size - start
	content := io.NewSectionReader(&r.files, start, size)
	return &wire.File{Name: transport.SafeName(name), MediaType: mediaType, Content: content, Size: size}, err
}

func (r *partReader) part(known []*parameter) (part pair, err error) {
	head, err := r.text([]byte("\r\n\r\n"), partHeadBytes)
	if err != nil {
		return part, err
	}
	lines := strings.Split(transport.HeaderText(string(head)), "\r\n")
	if strings.Trim(lines[0], " \t") != "" {
		return part, malformed("a boundary has text after it")
	}
	headers, names := map[string]string{}, map[string]string{}
	for _, line := range lines[1:] {
		name, value, _ := strings.Cut(line, ":")
		headers[strings.ToLower(strings.TrimSpace(name))] = strings.TrimSpace(value)
	}
	for _, found := range partNames.FindAllStringSubmatch(headers["content-disposition"], -1) {
		names[strings.ToLower(found[1])] = partEscapes.Replace(cmp.Or(found[2], found[3]))
	}
	part.name = names["name"]
	hasFiles := func(p *parameter) bool { return p.Name == part.name && p.HasFiles }
	if fileName, isFile := names["filename"]; isFile && slices.ContainsFunc(known, hasFiles) {
		part.value, err = r.file(fileName, headers["content-type"])
		return part, err
	}
	content, err := r.text(r.boundary, r.limits.BodyBytes)
	isBytes := func(p *parameter) bool { return p.Name == part.name && p.IsBytes }
	if part.value = content; err == nil && !slices.ContainsFunc(known, isBytes) {
		part.value, err = utf8Text(string(content), "a form's part")
	}
	return part, err
}
