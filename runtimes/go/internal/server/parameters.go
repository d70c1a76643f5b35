// This file reads the fields that are in the path, the query, the headers, the cookies or a form.

package server

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/client/internal/jsontext"
	"example.com/client/internal/transport"
)

var nouns = map[string]string{
	"path":   "path value",
	"query":  "query parameter",
	"header": "header",
	"cookie": "cookie",
	"form":   "form field",
}

// escaped is text that is still percent-encoded, because a list must be split first.
type escaped string

// decoded leaves a percent sign as it is if it starts no escape.
func (e escaped) decoded() string {
	if !strings.Contains(string(e), "%") {
		return string(e)
	}
	out := make([]byte, 0, len(e))
	for i := 0; i < len(e); i++ {
		c := [1]byte{e[i]}
		if c[0] == '%' && i+2 < len(e) {
			if _, err := hex.Decode(c[:], []byte(e[i+1:i+3])); err == nil {
				i += 2
			}
		}
		out = append(out, c[0])
	}
	return string(out)
}

// plain decodes a value if it is escaped.
func plain(value any) (any, error) {
	if text, isEscaped := value.(escaped); isEscaped {
		return utf8Text(text.decoded(), "a percent-encoded value")
	}
	return value, nil
}

func utf8Text(text, what string) (string, error) {
	if !utf8.ValidString(text) {
		return "", refuse("syntax", what+" is not UTF-8")
	}
	return text, nil
}

// parseJSON returns the tree of a request's JSON. What names it in a refusal.
func parseJSON(text []byte, what string, depth int) (any, error) {
	in := jsontext.Scanner{Data: text}
	tree, err := in.Tree(depth)
	if errors.Is(err, jsontext.ErrDepth) {
		return nil, refuse("depth", "the argument is nested too deeply")
	} else if err != nil || !in.IsAtEnd() {
		return nil, refuse("syntax", fmt.Sprintf("%s is not JSON at byte %d", what, in.At))
	}
	return tree, nil
}

// pair is a name with a string, an escaped, a *wire.File or a part's bytes.
type pair struct {
	name  string
	value any
}

// pairsOf splits a query or a URL-encoded form.
func pairsOf(text string) (pairs []pair, err error) {
	for text = strings.ReplaceAll(text, "+", " "); text != ""; {
		var one string
		if one, text, _ = strings.Cut(text, "&"); one != "" {
			name, value, _ := strings.Cut(one, "=")
			if name, err = utf8Text(escaped(name).decoded(), "a percent-encoded name"); err != nil {
				return nil, err
			}
			pairs = append(pairs, pair{name, escaped(value)})
		}
	}
	return pairs, nil
}

// cookiesCalled returns each value of a cookie. net/http would drop one that it finds malformed.
func cookiesCalled(name string, lines []string) (values []string) {
	for _, line := range lines {
		for _, cookie := range strings.Split(line, ";") {
			if value, isIt := strings.CutPrefix(strings.Trim(cookie, " \t"), name+"="); isIt {
				values = append(values, value)
			}
		}
	}
	return values
}

type placedName struct {
	place, name string
}

// given has each occurrence of each name in a request.
type given struct {
	names  []placedName // in the order of their first occurrence
	values map[placedName][]any
}

func (g *given) add(place string, pairs ...pair) {
	for _, p := range pairs {
		if g.values == nil {
			g.values = map[placedName][]any{}
		}
		key := placedName{place, p.name}
		if g.values[key] == nil {
			g.names = append(g.names, key)
		}
		g.values[key] = append(g.values[key], p.value)
	}
}

func (g *given) rejectUnknown(known []*parameter) error {
	for _, n := range g.names {
		takes := func(p *parameter) bool { return n == placedName{p.Place, p.Name} || p.hasBrackets(n) }
		if !slices.ContainsFunc(known, takes) {
			return refuse("unknown_parameter", "there is no "+nouns[n.place]+" `"+clipped(n.name)+"`")
		}
	}
	return nil
}

// hasBrackets reports whether n names a value inside p.
func (p *parameter) hasBrackets(n placedName) bool {
	rest, isOwn := strings.CutPrefix(n.name, p.Name)
	return p.Encoding == "deep" && n.place == p.Place && isOwn && strings.HasPrefix(rest, "[")
}

// noValue stands for what a request leaves out, since nil is null.
type noValue struct{}

func isGiven(value any) bool {
	_, isLeftOut := value.(noValue)
	return !isLeftOut
}

// valueIn returns a parameter's JSON, or noValue. Text that is not of its type stays a string.
func (p *parameter) valueIn(g *given, c *checker, depth int) (value any, err error) {
	value = noValue{}
	if texts := g.values[placedName{p.Place, p.Name}]; p.Encoding == "deep" {
		value, err = p.deepValue(g, texts, c)
	} else if texts != nil {
		value, err = p.givenValue(texts, c, depth)
	}
	if f, isFault := err.(*fault); isFault {
		f.at(p.Key)
	} else if !isGiven(value) && p.Absent != "" {
		value = trusted(p.Absent)
	}
	return value, err
}

func repeated() error {
	return newFault("repeated", "is given more than once")
}

func (p *parameter) givenValue(texts []any, c *checker, depth int) (any, error) {
	// HTTP lets a header's list continue over several lines.
	isList, isTree := p.Repeats || p.Join != "" && p.Place == "header", p.IsChoice || p.HasFiles
	if len(texts) > 1 && (p.Encoding == "json" || !isList && !isTree) {
		return nil, repeated()
	}
	if p.Encoding == "json" {
		value, err := plain(texts[0])
		if text, _ := value.(string); err == nil {
			return parseJSON([]byte(text), "the "+nouns[p.Place]+" `"+p.Name+"`", depth)
		}
		return nil, err
	}
	items := []any{}
	for _, text := range texts {
		more, err := p.split(text)
		if err != nil {
			return nil, err
		}
		items = append(items, more...)
	}
	if isTree {
		reader, tree := treeReader{checker: c}, branch{}
		if len(items) == 1 && p.Schema.Kind != "list" {
			return reader.read(p.Schema, items[0], p.IsClearable), nil
		}
		for i, item := range items {
			tree[strconv.Itoa(i)] = item
		}
		return reader.read(p.Schema, tree, p.IsClearable), nil
	}
	for i := 0; p.IsLiteral && i < len(items); i++ {
		items[i] = literal(items[i])
	}
	if isList || p.Join != "" {
		return items, nil
	}
	return items[0], nil
}

// split returns the items of one occurrence. A space, a tab or a pipe separates even when it is
// escaped, because a URL cannot have it.
func (p *parameter) split(value any) ([]any, error) {
	whole, err := plain(value)
	text, isText := whole.(string)
	raw, isEscaped := value.(escaped)
	var texts []string
	switch {
	case err != nil || p.Join == "" || !isText:
		return []any{whole}, err
	case p.Place == "header":
		texts = transport.HeaderItems(text)
	case text == "":
	case p.Join == "," && isEscaped:
		for _, item := range strings.Split(string(raw), ",") {
			texts = append(texts, escaped(item).decoded())
		}
	default:
		texts = strings.Split(text, p.Join)
	}
	items := make([]any, len(texts))
	for i, item := range texts {
		items[i] = item
	}
	return items, nil
}

func (p *parameter) deepValue(g *given, texts []any, c *checker) (any, error) {
	inside := branch{}
	for _, n := range g.names {
		if !p.hasBrackets(n) {
			continue
		}
		for _, text := range g.values[n] {
			leaf, err := plain(text)
			if err != nil {
				return nil, err
			} else if f := inside.insert(n.name[len(p.Name):], leaf); f != nil {
				return nil, f
			}
		}
	}
	if len(inside) > 0 {
		texts = append(slices.Clip(texts), inside)
	}
	if len(texts) == 0 {
		return noValue{}, nil
	} else if len(texts) > 1 {
		return nil, repeated()
	}
	tree, err := plain(texts[0])
	if err != nil {
		return nil, err
	}
	return (&treeReader{checker: c}).read(p.Schema, tree, p.IsClearable), nil
}
