// This file writes and reads files as bodies, and writes multipart forms.

package transport

import (
	"bytes"
	"cmp"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"example.com/client/internal/wire"
)

const bytesMediaType = "application/octet-stream"

// fileRule returns the rule that a file's name or media type breaks, or "".
func fileRule(file *wire.File) string {
	switch {
	case headerFieldRule(file.MediaType, false) != "":
		return "must have a MediaType that is ASCII on one line, without spaces around it"
	case !utf8.ValidString(file.Name):
		return "must have a Name that is valid UTF-8"
	}
	return ""
}

// disposition returns the Content-Disposition of a file that is a whole body.
func disposition(name string) string {
	if isHeaderValue(name) && !strings.ContainsAny(name, "\t\"\\%") {
		return `attachment; filename="` + name + `"`
	}
	return "attachment; filename*=UTF-8''" + escapeExcept(name, "")
}

// part is a part of a multipart form. Only a file has a fileName.
type part struct {
	name, fileName, mediaType string
	content                   *content
}

var partNameEscaper = strings.NewReplacer(`"`, "%22", "\r", "%0D", "\n", "%0A")

// multipartContent returns the media type and the content of a form. It reads none of the parts.
func multipartContent(parts []part) (string, *content) {
	// The writer would need each part's content at once, so it only picks the boundary.
	form := multipart.NewWriter(nil)
	var pieces []*content
	before := "--"
	for _, p := range parts {
		head := before + form.Boundary() + "\r\nContent-Disposition: form-data; name=\"" +
			partNameEscaper.Replace(p.name) + `"`
		if p.fileName != "" {
			head += `; filename="` + partNameEscaper.Replace(p.fileName) + `"`
		}
		if p.mediaType != "" {
			head += "\r\nContent-Type: " + p.mediaType
		}
		pieces, before = append(pieces, bytesContent([]byte(head+"\r\n\r\n")), p.content), "\r\n--"
	}
	end := bytesContent([]byte(before + form.Boundary() + "--\r\n"))
	return form.FormDataContentType(), joinedContent(append(pieces, end))
}

// file returns the response's body as a file. If that has not been read, the file streams it.
func (a *attempt) file() *wire.File {
	header := a.response.Header
	file := &wire.File{Name: fileName(header), MediaType: headerText(header, "Content-Type")}
	if !a.isStreamed {
		file.Content = bytes.NewReader(a.response.Body)
		return file
	}
	if file.Content = a.download(); len(codingsOf(header)) == 0 {
		size, _ := strconv.ParseUint(header.Get("Content-Length"), 10, 63)
		if a.last.method != http.MethodHead {
			file.Size = int64(size)
		}
	}
	return file
}

// download hides an attempt, which has credentials, from code that prints a value's fields.
type download struct {
	read  func([]byte) (int, error)
	close func() error
}

func (d *download) Read(buffer []byte) (int, error) { return d.read(buffer) }
func (d *download) Close() error                    { return d.close() }

func (a *attempt) download() *download {
	return &download{a.Read, a.Close}
}

// mime.ParseMediaType would reject a whole header for one flaw, such as a name with a space.
var headerParameter = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:^|;)\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))`)
})

// parameterOf returns a parameter of a header such as Content-Type, or "".
func parameterOf(header http.Header, name, key string) string {
	for _, found := range headerParameter().FindAllStringSubmatch(headerText(header, name), -1) {
		if strings.EqualFold(found[1], key) {
			// Any other backslash is kept, because some servers send a Windows path as it is.
			unquoted := strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(found[2])
			return cmp.Or(unquoted, trimBlanks(found[3]))
		}
	}
	return ""
}

// fileName returns the name in Content-Disposition, without anything that could choose a folder.
func fileName(header http.Header) string {
	name := parameterOf(header, "Content-Disposition", "filename")
	encoded := parameterOf(header, "Content-Disposition", "filename*")
	if parts := strings.SplitN(encoded, "'", 3); len(parts) == 3 {
		switch text, err := url.PathUnescape(parts[2]); {
		case err != nil:
		case strings.EqualFold(parts[0], "utf-8") && utf8.ValidString(text):
			name = text
		case strings.EqualFold(parts[0], "iso-8859-1"):
			name = fromLatin1(text)
		}
	}
	return safeName(name)
}

func safeName(name string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	if name == "." || name == ".." || strings.ContainsFunc(name, unicode.IsControl) {
		return ""
	}
	return name
}
