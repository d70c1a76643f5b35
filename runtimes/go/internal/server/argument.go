// This file puts a route's argument together from a request, and checks it.

package server

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"example.com/client/internal/transport"
	"example.com/client/internal/wire"
)

// argument returns a pointer to the handler's argument, or nil if that is Void.
func (c *Call) argument() (any, error) {
	if arg, err := c.plannedArgument(); arg != nil || err != nil {
		return arg, err
	}
	tree, err := c.argumentTree()
	if f, isFault := err.(*fault); isFault {
		return nil, f.refusal()
	} else if err != nil || c.route.Request.Schema == nil {
		return nil, err
	}
	codec := &c.route.binding.Arg
	v := transport.Variable(codec)
	if violation := wire.DecodeChecked(tree, v, codec.Rules); violation != nil {
		return nil, newFault("type", "has a value that "+violation.Rule()).refusal()
	}
	return v.Addr().Interface(), nil
}

// argumentTree returns the argument's JSON, with raw bytes and files in it as they are.
func (c *Call) argumentTree() (any, error) {
	r, check := &c.route.Request, c.checker(true)
	var g given
	if err := c.addHeadParameters(&g); err != nil {
		return nil, err
	}
	argument, err := c.fromBody(&g)
	if err == nil && r.Header != "" {
		argument, err = c.fromHeader(r.Header)
	}
	if err != nil {
		return nil, err
	} else if argument == nil && r.NullIsEmpty {
		argument = wire.Object{}
	}
	shown := slices.DeleteFunc(slices.Clone(r.Parameters), func(p *parameter) bool {
		return check.isOmitted(&p.audience)
	})
	if err = g.rejectUnknown(append(shown, r.Ignored...)); err != nil || r.Schema == nil {
		return nil, err
	}
	var readOnly wire.Object
	if object, isObject := argument.(wire.Object); isObject && len(shown) > 0 {
		if readOnly, err = c.addParameters(object, shown, &g, check); err != nil {
			return nil, err
		}
	}
	argument, f := check.checked(r.Schema, argument)
	if f != nil {
		return nil, f
	} else if object, isObject := argument.(wire.Object); isObject {
		maps.Copy(object, readOnly)
	}
	return argument, nil
}

// addParameters puts the parameters' values into object. It also checks and returns the read-only
// fields that the path names, which a handler gets although checking the object drops them.
func (c *Call) addParameters(
	object wire.Object, shown []*parameter, g *given, check *checker,
) (wire.Object, error) {
	outside, readOnly := wire.Object{}, wire.Object{}
	for _, p := range shown {
		value, err := p.valueIn(g, check, c.server.Limits.Depth)
		if err != nil {
			return nil, err
		} else if _, isInBody := object[p.Key]; isInBody && !p.ReadOnly {
			return nil, newFault("unknown_field", "must be in the "+p.Place+", not in the body").at(p.Key)
		} else if !isGiven(value) {
			continue
		}
		// A path may name one field twice.
		if other, isTwice := outside[p.Key]; isTwice && fingerprint(other) != fingerprint(value) {
			return nil, newFault("repeated", "has two values in the path").at(p.Key)
		}
		if outside[p.Key] = value; p.ReadOnly {
			var f *fault
			if readOnly[p.Key], f = check.checked(p.Schema, value); f != nil {
				return nil, f.at(p.Key)
			}
		}
	}
	maps.Copy(object, outside)
	return readOnly, nil
}

// lines returns the value of each header that has this name.
func (c *Call) lines(name string) []string {
	if name = http.CanonicalHeaderKey(name); name == "Host" && c.Request.Host != "" {
		return []string{c.Request.Host} // net/http takes it out of the headers.
	}
	return c.Request.Header[name]
}

func (c *Call) headerTexts(name string) (texts []string, err error) {
	for _, line := range c.lines(name) {
		if !transport.IsASCII(line) {
			return nil, refuse("syntax", "the header `"+name+"` must be ASCII")
		}
		texts = append(texts, strings.Trim(line, " \t"))
	}
	return texts, nil
}

func (c *Call) fromHeader(name string) (any, error) {
	texts, err := c.headerTexts(name)
	if err != nil {
		return nil, err
	} else if len(texts) != 1 {
		return nil, refuse("syntax", "the argument must be in one `"+name+"` header")
	}
	return parseJSON([]byte(texts[0]), "`"+name+"`", c.server.Limits.Depth)
}

// addHeadParameters adds those in the path and the query, and the known headers and cookies.
func (c *Call) addHeadParameters(g *given) error {
	for i, name := range c.route.pathNames {
		g.add("path", pair{name, escaped(c.pathValues[i])})
	}
	query, err := pairsOf(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	g.add("query", query...)
	for _, p := range c.route.Request.Parameters {
		if p.Place == "header" && !p.IsUnread {
			texts, err := c.headerTexts(p.Name)
			if err != nil {
				return err
			}
			for _, text := range texts {
				g.add(p.Place, pair{p.Name, text})
			}
		} else if p.Place == "cookie" {
			for _, text := range cookiesCalled(p.Name, c.lines("Cookie")) {
				g.add(p.Place, pair{p.Name, escaped(text)})
			}
		}
	}
	return nil
}

// fromBody returns the part of the argument that the body has. A form's fields are added to g.
func (c *Call) fromBody(g *given) (any, error) {
	value, err := c.bodyValue(g)
	switch key := c.route.Request.Key; {
	case err != nil:
		return nil, err
	case key != nil && isGiven(value):
		return wire.Object{*key: value}, nil
	case key != nil:
		return wire.Object{}, nil
	case isGiven(value):
		return value, nil
	}
	return nil, nil
}

func (c *Call) bodyValue(g *given) (any, error) {
	r, b := &c.route.Request, &c.body
	switch r.Body {
	case "json":
		value, err := b.json(r.MediaType)
		if err == nil && !isGiven(value) && !r.IsOptional {
			err = refuse("syntax", "the body is empty, but must be JSON")
		}
		return value, err
	case "none":
		// Dropbox's own clients send null where there is no argument.
		text, err := b.text("")
		if text = strings.TrimSpace(text); text != "" && text != "null" {
			err = refuse("syntax", "this route takes no body")
		}
		return noValue{}, err
	case "ignored":
		_, err := b.content()
		return noValue{}, err
	case "stream":
		return noValue{}, b.demandType(r.MediaType)
	case "form":
		pairs, err := b.form(r.MediaType)
		g.add("form", pairs...)
		return noValue{}, err
	case "multipart":
		pairs, err := b.parts(slices.Concat(r.Parameters, r.Ignored))
		g.add("form", pairs...)
		return noValue{}, err
	}
	if r.IsOptional {
		if isEmpty, err := b.isEmpty(); isEmpty || err != nil {
			return noValue{}, err
		}
	}
	if r.Body == "text" {
		return b.text(r.MediaType)
	} else if err := b.demandType(r.MediaType); err != nil {
		return nil, err
	} else if r.Body == "bytes" {
		return b.content()
	}
	return b.file()
}
