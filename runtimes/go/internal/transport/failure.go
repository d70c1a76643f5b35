// This file turns a response that is not a success into an error.

package transport

import (
	"cmp"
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

// httpError returns the error for a response that does not carry the route's own.
func (a *attempt) httpError() error {
	wait, _ := retryAfter(&a.response)
	summary := a.secrets.hide(string(a.response.Body))
	summary = strings.Clone(summary[:min(len(summary), maxSummaryBytes)])
	return &stone.HTTPError{Response: a.response, RetryAfter: wait, Summary: summary}
}

func member(tree any, key string) any {
	object, _ := tree.(wire.Object)
	return object[key]
}

// routeError returns the route's own error, or nil if the response does not carry one.
func (a *attempt) routeError(f *Failure) error {
	response, status := &a.response, a.response.StatusCode
	c := caseFor(f.Cases, status)
	if c == nil && !slices.Contains(f.Statuses, status) {
		return nil
	}
	m := &Message{Body: cmp.Or(f.Body, BodyJSON)}
	if c != nil {
		m = &c.Message
	}
	// Part of a body must not pass for all of it.
	if m.Body.isRaw() && a.isCut {
		return nil
	}
	var tree any
	var violation *wire.Violation
	if c != nil {
		tree, violation = a.assembleCase(c)
	} else {
		tree, violation = a.assemble(m)
	}
	var userMessage string
	if f.Wrapped && c == nil {
		var isText bool
		if userMessage, isText = member(tree, "user_message").(string); !isText {
			userMessage, _ = member(member(tree, "user_message"), "text").(string)
		}
		tree = member(tree, "error")
	}
	pointer, summary, failure := f.Exception(*response, userMessage)
	value := reflect.ValueOf(pointer).Elem()
	if f.Members != nil {
		var indexes []int
		for _, m := range f.Members {
			if m.Status == status {
				indexes = append(indexes, m.Index)
			}
		}
		if !wire.DecodeMember(tree, violation == nil, value, indexes) {
			return nil
		}
	} else if violation != nil || wire.DecodeResponse(tree, value, f.Codec.Rules) != nil {
		return nil
	}
	if slices.Contains(f.KnownOnly, status) && !wire.IsKnown(value) {
		return nil
	}
	*summary = a.secrets.hide(wire.ShowValue(value, f.Codec.Rules))
	return failure
}

// retryAfter returns how long the server asks the client to wait, and whether it asks at all.
func retryAfter(response *stone.Response) (time.Duration, bool) {
	text := response.Header.Get("Retry-After")
	if text == "" {
		tree, _ := wire.Parse(response.Body)
		text = fmt.Sprint(member(member(tree, "error"), "retry_after"))
	}
	if wait, err := strconv.ParseFloat(text, 64); err == nil && wait >= 0 {
		return seconds(wait), true
	}
	if date, err := http.ParseTime(text); err == nil {
		return max(time.Until(date), 0), true
	}
	return 0, false
}

// seconds converts any number of seconds. It stops at about 30 years, well before an overflow.
func seconds(n float64) time.Duration {
	return time.Duration(min(n, 1e9) * float64(time.Second))
}
