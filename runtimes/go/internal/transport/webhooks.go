// This file finds the webhook that a request is, and decodes it.

package transport

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/client/internal/wire"
	"example.com/client/stone"
)

// Webhook describes a call that the API makes to its user.
type Webhook struct {
	Type      any // a nil pointer to its struct, whose only field takes the argument
	Name      string
	Signature Signature
	Selectors []Selector
	Message   Message
}

// Selector is a constant that every request of a webhook has.
type Selector struct {
	IsHeader   bool
	Name, Text string // a header and its text, or else a key of the body and its JSON
}

// VerifyWebhook checks a request's signature, and returns the struct of the webhook that it is, or
// else unknown.
func VerifyWebhook[W any](
	all []Webhook, unknown W, body []byte, header http.Header, secret string,
	options *stone.WebhookOptions,
) (none W, err error) {
	name := cmp.Or(options, &stone.WebhookOptions{}).Name
	candidates, err := candidatesIn(all, name)
	if err != nil {
		return none, err
	}
	request := stone.Response{Route: name, Header: normalized(header), Body: body}
	checked, err := checkSignatures(candidates, &request, secret)
	if err != nil {
		return none, err
	}
	// An empty body may still be right for a webhook that has only headers.
	tree, notJSON := wire.Parse(body)
	if notJSON != nil && len(body) > 0 {
		return none, requestError(request, notJSON)
	}
	found, violation := choose(candidates, tree, request.Header)
	switch {
	case violation != nil:
	case found != nil && checked.faults[found.Signature] != "":
		return none, &stone.SignatureError{Reason: checked.faults[found.Signature]}
	case found != nil:
		request.Route = found.Name
		hook := reflect.New(reflect.TypeOf(found.Type).Elem())
		if violation = found.decode(&request, tree, notJSON, hook.Elem()); violation == nil {
			return hook.Interface().(W), nil
		}
	case name != "":
		violation = wire.NewViolation("", "does not have the constants of this webhook")
	case !checked.isProven && checked.fault != "":
		return none, &stone.SignatureError{Reason: checked.fault}
	case notJSON != nil:
		violation = notJSON
	default:
		return unknown, nil
	}
	return none, requestError(request, violation)
}

// SignWebhook returns the headers that prove a body to come from the API.
func SignWebhook(
	all []Webhook, body []byte, secret string, options *stone.WebhookOptions,
) (http.Header, error) {
	given := *cmp.Or(options, &stone.WebhookOptions{})
	candidates, err := candidatesIn(all, given.Name)
	if err != nil {
		return nil, err
	}
	if given.Time.IsZero() {
		given.Time = time.Now()
	}
	if given.ID == "" {
		random, err := randomUUID()
		if err != nil {
			return nil, fmt.Errorf("making the webhook's ID: %w", err)
		}
		given.ID = "msg_" + random
	}
	signature := candidates[0].Signature
	var path, rule string
	switch {
	case slices.ContainsFunc(candidates, func(w Webhook) bool { return w.Signature != signature }):
		path, rule = "Name", "must be set, as the webhooks differ in their signatures"
	case given.Time.Unix() < 0:
		path, rule = "Time", "must not be before 1970"
	default:
		path, rule = "ID", headerFieldRule(given.ID, false)
	}
	if rule != "" {
		return nil, &stone.ValidationError{Route: given.Name, Path: path, Reason: rule}
	}
	return signature.sign(body, secret, stamp{given.ID, strconv.FormatInt(given.Time.Unix(), 10)})
}

// candidatesIn returns the webhook that has this name, or without a name all of them.
func candidatesIn(all []Webhook, name string) ([]Webhook, error) {
	if name == "" {
		return all, nil
	}
	for i := range all {
		if all[i].Name == name {
			return all[i : i+1], nil
		}
	}
	// The name is not quoted, in case it is a secret in the wrong place.
	rule := fmt.Sprintf("must be that of a webhook, such as %q", all[0].Name)
	return nil, &stone.ValidationError{Path: "Name", Reason: rule}
}

// verdicts is what checking each of the candidates' signatures found.
type verdicts struct {
	faults   map[Signature]string // "" for one that is right
	fault    string               // the one that says most about the request, if any
	isProven bool                 // true if a real signature is right
}

// checkSignatures fails unless one of the signatures is right, which that of no kind always is.
func checkSignatures(candidates []Webhook, request *stone.Response, secret string) (verdicts, error) {
	v, isAnyRight := verdicts{faults: map[Signature]string{}}, false
	for i := range candidates {
		s := candidates[i].Signature
		if _, isChecked := v.faults[s]; isChecked {
			continue
		}
		fault, err := s.check(request.Body, request.Header, secret)
		if err != nil {
			return v, err
		}
		if v.faults[s] = fault; fault == "" {
			isAnyRight, v.isProven = true, v.isProven || s.Kind != SignatureKindNone
		} else if v.fault == "" || request.Header.Values(s.Header) != nil {
			v.fault = fault
		}
	}
	if !isAnyRight {
		return v, &stone.SignatureError{Reason: v.fault}
	}
	return v, nil
}

// choose returns the webhook with most constants among those that the request has all of, or nil.
func choose(candidates []Webhook, tree any, header http.Header) (*Webhook, *wire.Violation) {
	var best *Webhook
	var names []string
	isUnmet := func(s Selector) bool { return !s.matches(tree, header) }
	for i := range candidates {
		switch w := &candidates[i]; {
		case slices.ContainsFunc(w.Selectors, isUnmet):
		case best == nil || len(w.Selectors) > len(best.Selectors):
			best, names = w, []string{w.Name}
		case len(w.Selectors) == len(best.Selectors):
			names = append(names, w.Name)
		}
	}
	if len(names) > 1 {
		list := strings.Join(names[:min(len(names), 10)], ", ")
		return nil, wire.NewViolation("", "fits several webhooks ("+list+"), so give the Name of one")
	}
	return best, nil
}

func (s Selector) matches(tree any, header http.Header) bool {
	if s.IsHeader {
		return header.Values(s.Name) != nil && headerText(header, s.Name) == s.Text
	}
	switch value := member(tree, s.Name).(type) {
	case bool:
		return strconv.FormatBool(value) == s.Text
	case json.Number:
		return string(value) == s.Text
	case string:
		// An API may have hundreds of webhooks, so only a constant with an escape is parsed.
		if !strings.Contains(s.Text, `\`) {
			return s.Text[0] == '"' && s.Text[1:len(s.Text)-1] == value
		}
		wanted, _ := wire.Parse([]byte(s.Text))
		return wanted == value
	}
	return false
}

// decode sets the field of hook to the argument. Tree and notJSON are from parsing the body.
func (w *Webhook) decode(
	request *stone.Response, tree any, notJSON *wire.Violation, hook reflect.Value,
) *wire.Violation {
	m := &w.Message
	hasBody := m.readsJSON(request.Body)
	switch {
	case m.Codec.Type == nil || len(request.Body) == 0 && m.isNullable():
		return nil
	case hasBody && notJSON != nil:
		return notJSON
	}
	tree, violation := m.withHeaders(tree, hasBody, request.Header)
	if violation != nil {
		return violation
	}
	return wire.DecodeResponse(tree, hook.Field(0), m.Codec.Rules)
}

func requestError(request stone.Response, violation *wire.Violation) error {
	request.Header = nil // It has the signature.
	return &stone.DecodeError{Response: request, Path: violation.Path, Reason: violation.Reason()}
}
