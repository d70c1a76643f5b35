// This file reads JSON as a tree, with the nodes that encoding/json makes.

package jsontext

import (
	"encoding/json"
	"errors"
	"strconv"
)

// The errors of reading a tree.
var (
	ErrSyntax = errors.New("the text is not JSON")
	ErrDepth  = errors.New("the JSON is nested too deeply")
)

// Tree reads a value whose arrays and objects nest no deeper than depth. Of a repeated key, the last
// counts. A number is a [json.Number], and must fit a float64 unless it is an integer.
func (s *Scanner) Tree(depth int) (any, error) {
	switch c := s.Peek(); {
	case (c == '{' || c == '[') && depth <= 0:
		return nil, ErrDepth
	case c == '{':
		return s.object(depth - 1)
	case c == '[':
		return s.array(depth - 1)
	case c == '"':
		if text, ok := s.String(); ok {
			return s.Keep(text), nil
		}
		return nil, ErrSyntax
	case s.TakeText("null"):
		return nil, nil
	case s.TakeText("true"):
		return true, nil
	case s.TakeText("false"):
		return false, nil
	}
	text, isInteger := s.Number()
	if !isInteger {
		if _, err := strconv.ParseFloat(string(text), 64); err != nil {
			return nil, ErrSyntax
		}
	}
	return json.Number(s.Keep(text)), nil
}

func (s *Scanner) array(depth int) (any, error) {
	items := []any{}
	for s.At++; !s.Take(']'); {
		if len(items) > 0 && !s.Take(',') {
			return nil, ErrSyntax
		}
		item, err := s.Tree(depth)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

func (s *Scanner) object(depth int) (any, error) {
	object := map[string]any{}
	for s.At++; !s.Take('}'); {
		if len(object) > 0 && !s.Take(',') {
			return nil, ErrSyntax
		}
		text, ok := s.String()
		if !ok || !s.Take(':') {
			return nil, ErrSyntax
		}
		key := s.Keep(text)
		item, err := s.Tree(depth)
		if err != nil {
			return nil, err
		}
		object[key] = item
	}
	return object, nil
}
