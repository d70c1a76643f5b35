// This file lends the server the client's rules for headers and files, so that the two agree.

package transport

import (
	"io"
	"net/http"
	"reflect"
	"strings"
)

// Variable returns a new variable of the codec's type.
func Variable(c *Codec) reflect.Value { return c.zero() }

// IsHeader reports whether a header would arrive unchanged.
func IsHeader(name, value string) bool {
	return isHeaderName(name) && headerFieldRule(value, false) == ""
}

// IsASCII reports whether a header's value has only printable ASCII and tabs.
func IsASCII(value string) bool { return isHeaderValue(value) }

// HeaderField returns the header's value for a field's tree, or else the rule that it breaks.
func HeaderField(tree any) (value, rule string) {
	p := Parameter{Place: PlaceHeader}
	items, isList := tree.([]any)
	if isList {
		p.Join = ","
	} else {
		items = []any{tree}
	}
	texts, rule := p.texts(items, false)
	return strings.Join(texts, ""), rule
}

// HeaderJSON returns JSON that is valid in a header.
func HeaderJSON(tree any) string { return asciiJSON(tree) }

// HeaderItems returns the items of a list in a header, without the empty ones.
func HeaderItems(value string) []string { return splitList(value) }

// HeaderParameter returns a parameter of a header such as Content-Type, or "".
func HeaderParameter(header http.Header, name, key string) string {
	return parameterOf(header, name, key)
}

// HeaderText decodes the bytes of a header as UTF-8, or else as Latin-1.
func HeaderText(value string) string { return headerText(http.Header{"A": {value}}, "A") }

// FileName returns the name in Content-Disposition, without anything that could choose a folder.
func FileName(header http.Header) string { return fileName(header) }

// SafeName returns a file's name without anything that could choose a folder.
func SafeName(name string) string { return safeName(name) }

// Disposition returns the Content-Disposition of a file that is a whole body.
func Disposition(name string) string { return disposition(name) }

// Open returns a reader of what is left of source, and its length or else -1. Size is the length of
// a source that can be read only once, or zero.
func Open(source io.Reader, size int64) (io.Reader, int64) {
	c := readerContent(source, size)
	// Read as a stream, a file that has changed its length is an error.
	return (&content{stream: c.open(), length: c.length}).open(), c.length
}
