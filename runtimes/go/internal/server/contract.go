// This file has the contract's routes and schemes. stonec leaves out keys that have their default.
// A text that may be empty and may be left out is a pointer.

package server

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
)

type contract struct {
	BasePaths       []string `json:"base_paths"`
	RequestIDHeader string   `json:"request_id_header"`
	FailsInText     bool     `json:"fails_in_text"`
	Permissions     []string
	Schemes         []scheme
	Routes          []*route
	Schemas         []*schemaRecord
}

// scheme says where a request has the credentials of one scheme.
type scheme struct {
	Place, Parameter, Prefix string
	Challenge                string // its part of WWW-Authenticate
}

type route struct {
	Route
	Segments        []struct{ Text, Parameter *string }
	Selectors       []selector
	Security        []requirement
	AllowsAnonymous bool   `json:"allows_anonymous"`
	Needs           string // what Security asks for, in words
	Challenge       string // the protocol's own body of a 401
	Request         request
	Result, Error   *schema
	Results, Errors []layout

	pattern   string // as http.Request.Pattern has it
	pathNames []string
	binding   *binding
	plans     routePlans
}

// selector is a constant that tells a route from the others on its URL.
type selector struct {
	Place, Name, Text string
}

// requirement is schemes whose credentials come together, by their position in the contract.
type requirement struct {
	Schemes []int
	Scopes  []string
}

// request says where the parts of an argument are.
type request struct {
	Schema       *schema
	Header, Body string
	Key          *string // of the field that is the whole body
	IsOptional   bool    `json:"is_optional"`
	MediaType    string  `json:"media_type"`
	NullIsEmpty  bool    `json:"null_is_empty"`
	Parameters   []*parameter
	Ignored      []*parameter // names that may come, and are no part of the argument
}

// parameter is a field that is sent outside the JSON body.
type parameter struct {
	audience
	Place, Name, Key string
	Encoding, Join   string
	Schema           *schema
	Absent           string // the JSON of its value if it is left out
	Repeats          bool
	IsBytes          bool `json:"is_bytes"`
	HasFiles         bool `json:"has_files"`
	IsLiteral        bool `json:"is_literal"`
	IsChoice         bool `json:"is_choice"`
	IsClearable      bool `json:"is_clearable"`
	IsUnread         bool `json:"is_unread"`
}

// layout says how a result or an error is sent.
type layout struct {
	Tags     []string
	Status   int
	Statuses [][2]int
	ByStatus *struct {
		TagKey   string `json:"tag_key"`
		IsNested bool   `json:"is_nested"`
	} `json:"by_status"`
	Envelope     *struct{ Error, Summary string }
	Header, Body string
	Headers      []struct{ Key, Name, Text string }
	Key          *string
	MediaType    string `json:"media_type"`
	FileType     string `json:"file_type"`
	Stream       *itemStream
}

func (l *layout) hasStatus(status int) bool {
	return slices.ContainsFunc(l.Statuses, func(r [2]int) bool {
		return r[0] <= status && status <= r[1]
	})
}

// itemStream is a body of events or of JSON lines.
type itemStream struct {
	Item   *schema
	End    *string
	IsText bool    `json:"is_text"`
	TagKey *string `json:"tag_key"`
	Events []struct{ Name, Data string }

	dataOf map[string]string
}

func loadContract(text string) (*contract, error) {
	c := &contract{}
	in := json.NewDecoder(strings.NewReader(text))
	in.UseNumber()
	if err := in.Decode(c); err != nil {
		return nil, err
	}
	c.RequestIDHeader = http.CanonicalHeaderKey(c.RequestIDHeader)
	all := schemaTable(c.Schemas)
	for _, r := range c.Routes {
		all.link(&r.Request.Schema, &r.Result, &r.Error)
		for _, p := range r.Request.Parameters {
			all.link(&p.Schema)
		}
		for _, l := range r.Results {
			if l.Stream != nil {
				all.link(&l.Stream.Item)
				l.Stream.dataOf = map[string]string{}
				for _, event := range l.Stream.Events {
					l.Stream.dataOf[event.Name] = event.Data
				}
			}
		}
		for _, segment := range r.Segments {
			if segment.Parameter != nil {
				r.pathNames = append(r.pathNames, *segment.Parameter)
			}
		}
		r.pattern = r.Method + " " + r.Template
	}
	return c, all.prepare()
}
