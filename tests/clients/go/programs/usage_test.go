// Package programs tests behaviour that is specific to Go, on the module generated for ../spec.
package programs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/client/shop"
	"example.com/client/stone"
)

func want[T comparable](t *testing.T, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("got %v, wanted %v", got, wanted)
	}
}

// listen starts a server, and returns its URL.
func listen(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func serve(t *testing.T, handler http.HandlerFunc) *shop.Client {
	config := stone.Config{BaseURL: listen(t, handler), Token: "secret", Backoff: time.Millisecond}
	return shop.NewClient(config)
}

func TestDefaultsAreTypedAndStayUnset(t *testing.T) {
	c := &shop.Customer{UserID: 1}
	want(t, c.GetCredit(), 2)
	want(t, c.GetSince(), time.Date(2020, 2, 29, 0, 0, 0, 0, time.UTC))
	want(t, string(c.GetKey()), "abc")
	want(t, stone.Equal[shop.Tier](c.GetTier(), &shop.TierPlain{}), true)
	want(t, c.String(), `{"user_id":1}`)
	want(t, stone.Equal(c, &shop.Customer{UserID: 1, Credit: stone.Ptr(2.0)}), true)
	want(t, stone.Equal(c, &shop.Customer{UserID: 1, Credit: stone.Ptr(0.0)}), false)
	want(t, *c.AsParty(), shop.Party{UserID: 1})
}

func TestRedactedMembersAreNeverPrinted(t *testing.T) {
	c := shop.Customer{
		Email: stone.Ptr("ann@x.io"),
		Pin:   stone.Ptr[uint32](42),
		Tier:  &shop.TierInvitedBy{Value: "bob@x.io"},
	}
	shown := `{"email":"a***@x.io","pin":"a1d0c6e83f027327d8461063f4ac58a6",` +
		`"tier":{".tag":"invited_by","invited_by":"b***@x.io"},"user_id":0}`
	for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
		want(t, fmt.Sprintf(verb, c), shown)
		want(t, fmt.Sprintf(verb, &c), shown)
	}
	c.Email = stone.Ptr(strings.Repeat("secret", 9))
	_, err := stone.Marshal(c)
	want(t, err.Error(), "email must have at most 30 characters")
}

func TestTypesWorkWithEncodingJSON(t *testing.T) {
	var read struct{ Customers []shop.Customer }
	text := `{"Customers": [{"user_id": 18446744073709551615, "tier": "plain"}]}`
	want(t, json.Unmarshal([]byte(text), &read), nil)
	written, err := json.Marshal([]any{read, &shop.Lamp{Name: "a"}, &shop.TierPlain{}})
	want(t, err, nil)
	want(t, string(written),
		`[{"Customers":[{"tier":{".tag":"plain"},"user_id":18446744073709551615}]},`+
			`{".tag":"lamp","name":"a"},{".tag":"plain"}]`)
}

func TestValuesThatCannotBeSentAreErrors(t *testing.T) {
	c := &shop.Customer{}
	c.Friend = c
	values := []any{
		c, (*shop.Party)(nil), shop.Page{Goods: []shop.Goods{nil}}, &shop.GoodsOther{},
		&shop.Party{HomeURL: stone.Ptr("\xff")}, make(chan int),
	}
	for _, value := range values {
		_, err := stone.Marshal(value)
		want(t, errors.As(err, new(*stone.ValidationError)), true)
	}
}

func TestAnUntaggedUnionPrefersAMemberWhoseConstraintsAreMet(t *testing.T) {
	var amounts []shop.Amount
	want(t, stone.Unmarshal([]byte("[9, 10]"), &amounts), nil)
	want(t, fmt.Sprintf("%T %T", amounts[0], amounts[1]), "*shop.AmountFew *shop.AmountMany")
}

func TestAStructConvertsToEachAncestor(t *testing.T) {
	regular := &shop.Regular{UserID: 1, Credit: stone.Ptr(5.0), Visits: 2}
	want(t, regular.AsCustomer().String(), `{"credit":5.0,"user_id":1}`)
	want(t, *regular.AsParty(), shop.Party{UserID: 1})
}

// Both members fit at every level, so trying them without a cache would take 2^1000 steps.
func TestNestedUntaggedUnionsChooseTheBestMemberAtEachLevel(t *testing.T) {
	text := strings.Repeat(`{"child":`, 1000) + `{}` + strings.Repeat(`,"right":true}`, 1000)
	var tree shop.Tree
	want(t, stone.Unmarshal([]byte(text), &tree), nil)
	written, err := stone.Marshal(tree)
	want(t, err, nil)
	want(t, string(written), text)
}

func TestJSONThatIsTooDeepIsAnError(t *testing.T) {
	text := strings.Repeat(`{"child":`, 100_000) + `{}` + strings.Repeat(`}`, 100_000)
	var tree shop.Tree
	want(t, errors.As(stone.Unmarshal([]byte(text), &tree), new(*stone.DecodeError)), true)
}

func TestADateKeepsItsDayAndADateTimeItsOffset(t *testing.T) {
	at := time.Date(2021, 1, 3, 0, 30, 0, 0, time.FixedZone("", 7200))
	written, _ := stone.Marshal(shop.Visit{Day: &at, At: &at})
	want(t, string(written), `{"at":"2021-01-03T00:30:00+02:00","day":"2021-01-03"}`)
	var read shop.Visit
	want(t, stone.Unmarshal(written, &read), nil)
	want(t, read.String(), string(written))
	want(t, stone.Equal(read, shop.Visit{Day: &at, At: stone.Ptr(at.UTC())}), true)

	at = time.Date(1880, 1, 3, 12, 0, 0, 0, time.FixedZone("", 61))
	want(t, shop.Visit{At: &at}.String(), `{"at":"1880-01-03T11:58:59Z"}`)
}

func TestATimeOfDayIsSentInUTC(t *testing.T) {
	at := time.Date(2021, 1, 3, 15, 4, 0, 5000, time.FixedZone("", 7200))
	written, _ := stone.Marshal(shop.Times{Week: &at, Sundays: &at, Clock: &at})
	want(t, string(written),
		`{"clock":"003/21 01:04 PM .000005 +0000","sundays":"2021 01 Sun","week":"2020-W53-7"}`)
	var read shop.Times
	want(t, stone.Unmarshal(written, &read), nil)
	want(t, *read.Clock, at.UTC())
	want(t, *read.Week, at.UTC().Truncate(24*time.Hour))
	want(t, *read.Sundays, *read.Week)
}

func TestAFileIsResentFromItsStartingOffsetAndLeftOpen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "upload")
	want(t, os.WriteFile(path, []byte("skip, hello"), 0o600), nil)
	file, _ := os.Open(path)
	_, _ = file.Seek(6, io.SeekStart)
	bodies := make(chan string, 9)
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if bodies <- fmt.Sprint(r.ContentLength, string(body)); len(bodies) == 1 {
			w.WriteHeader(http.StatusTooManyRequests)
			return
		}
		w.WriteHeader(http.StatusConflict)
		fmt.Fprint(w, `{"error": {".tag": "invited_by", "invited_by": "bob@x.io"}, `+
			`"user_message": {"text": "No"}}`)
	})
	err := fmt.Errorf("wrapped: %w", client.Put(context.Background(), nil, file))
	var failure *stone.RouteError[shop.Tier]
	if !errors.As(err, &failure) {
		t.Fatal(err)
	}
	want(t, failure.Value.(*shop.TierInvitedBy).Value+failure.UserMessage, "bob@x.ioNo")
	want(t, strings.Contains(err.Error(), "bob"), false)
	want(t, <-bodies+<-bodies, "5hello5hello")
	want(t, file.Close(), nil)
	want(t, strings.Contains(fmt.Sprintf("%+v %#v", *client, *client), "secret"), false)
}

func TestARedirectRestartsTheTimeout(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(250 * time.Millisecond)
		if len(r.URL.RawQuery) < 5 {
			http.Redirect(w, r, "/next?x"+r.URL.RawQuery, http.StatusSeeOther)
		}
	}))
	defer server.Close()
	client := shop.NewClient(stone.Config{BaseURL: server.URL, Timeout: time.Second})
	want(t, client.Put(context.Background(), nil, nil), nil)
}

func TestALimitOfTheHTTPClientIsATimeoutToo(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	want(t, err, nil)
	defer silent.Close()
	transport := &http.Transport{TLSHandshakeTimeout: 20 * time.Millisecond}
	impatient := &http.Client{Transport: transport}
	baseURL := "https://" + silent.Addr().String()
	client := shop.NewClient(stone.Config{BaseURL: baseURL, HTTPClient: impatient})
	want(t, errors.Is(client.Put(context.Background(), nil, nil), context.DeadlineExceeded), true)
}

func TestPagesEndWhenACursorRepeats(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"goods": [{".tag": "vase", "name": "v"}], "cursor": "c"}`)
	})
	var seen []string
	for page, err := range client.BrowsePages(context.Background(), nil) {
		if err != nil {
			seen = append(seen, fmt.Sprintf("%T", err))
		} else {
			seen = append(seen, page.Goods[0].(*shop.GoodsOther).Name)
		}
	}
	want(t, strings.Join(seen, " "), "v v *stone.DecodeError")
}
