package programs

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"testing"

	api "example.com/client"
	"example.com/client/odd"
	"example.com/client/pages"
	"example.com/client/stone"
)

// scripted serves each request's body, and then the reply to it, from pairs.
func scripted(t *testing.T, pairs ...string) *api.Client {
	t.Cleanup(func() { want(t, len(pairs), 0) })
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		want(t, string(must(io.ReadAll(r.Body))), pairs[0])
		_, _ = io.WriteString(w, pairs[1])
		pairs = pairs[2:]
	})
}

func TestOffsetsThroughAliasesAndClearableFields(t *testing.T) {
	client := scripted(t,
		`{"type":null}`, `{"string": {"go_string": ["a", "b"], "total": null}}`,
		`{"type":"2"}`, `{"string": {"go_string": ["c"], "total": "3"}}`,
		`{"type":"-1"}`, `{"string": {"go_string": ["d"]}}`,
		`{"type":"0"}`, `{"string": null}`)
	arg := &odd.OffsetArg{Type: stone.Null[int64]()}
	want(t, fmt.Sprint(must(collect(client.Odd.ByOffsetItems(ctx, arg)))), "[a b c]")
	want(t, arg.Type.IsNull(), true)
	arg.Type = stone.Set[int64](-1)
	want(t, fmt.Sprint(must(collect(client.Odd.ByOffsetItems(ctx, arg)))), "[d]")
}

func TestANestedFlagHasItsDefault(t *testing.T) {
	client := scripted(t,
		`{}`, `{"string": {"go_string": null, "next": "0", "more": true}}`,
		`{"type":"0"}`, `{"string": {"go_string": ["a"], "next": "1"}}`)
	want(t, fmt.Sprint(must(collect(client.Odd.ByCursorItems(ctx, nil)))), "[a]")
}

func TestNumbersStartAtTheDefaultEachTime(t *testing.T) {
	client := scripted(t, `{}`, `["a"]`, `{"page":6}`, `[]`, `{}`, `[]`, `{"page":2147483647}`, `["z"]`)
	all := client.Odd.ByNumberPages(ctx, nil)
	want(t, fmt.Sprint(must(collect(all)), must(collect(all))), "[[a] []] [[]]")
	_, err := collect(client.Odd.ByNumberItems(ctx, &odd.NumberArg{Page: stone.Ptr[int32](1<<31 - 1)}))
	want(t, errors.As(err, new(*stone.ValidationError)), true)
}

func TestChangingAnItemDoesNotChangeTheNextCall(t *testing.T) {
	client := scripted(t, `{}`, `[{"text": "a"}]`, `{"after":"a"}`, `[]`)
	for item, err := range client.Odd.AfterItems(ctx, nil) {
		*must(item, err).Text = "changed"
	}
}

func TestALinkKeepsItsEscapesAndGainsThoseThatItLacks(t *testing.T) {
	var last string
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if last = r.RequestURI; last == "/linked/items" {
			w.Header().Set("Link", `</a%2Fb/100%/c d?e=%zz%41#%>; rel=next`)
		}
		_, _ = io.WriteString(w, "[]")
	})
	want(t, len(must(collect(client.Pages.ByLinkPages(ctx, &pages.LinkArg{})))), 2)
	want(t, last, "/a%2Fb/100%25/c%20d?e=%25zz%41")
}
