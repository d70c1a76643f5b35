// Package programs uses enums, choices, constants and every kind of null as a Go program would, on
// the module generated for ../../specs/types and ../types_spec.
package programs

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	api "example.com/client"
	"example.com/client/chat"
	"example.com/client/desk"
	"example.com/client/odd"
	"example.com/client/stone"
	"example.com/client/talk"
)

var ctx = context.Background()

func want[T comparable](t *testing.T, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("got %v, wanted %v", got, wanted)
	}
}

// serve returns a client whose server gives these replies in turn, and a function that returns the
// target and the body of the next request that the server got.
func serve(t *testing.T, replies ...string) (*api.Client, func() string) {
	requests, pending := make(chan string, 9), make(chan string, len(replies))
	for _, reply := range replies {
		pending <- reply
	}
	close(pending)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		requests <- strings.TrimSpace(r.RequestURI + " " + string(body))
		_, _ = io.WriteString(w, <-pending)
	}))
	t.Cleanup(server.Close)
	return api.NewClient(stone.Config{BaseURL: server.URL}), func() string {
		select {
		case request := <-requests:
			return request
		default:
			return "nothing"
		}
	}
}

// written returns a value's JSON, or the error.
func written[T any](value T) string {
	data, err := stone.Marshal(value)
	if err != nil {
		return err.Error()
	}
	return string(data)
}

func read[T any](t *testing.T, text string) (value T) {
	t.Helper()
	want(t, stone.Unmarshal([]byte(text), &value), nil)
	return value
}

func message() *chat.Message {
	return &chat.Message{Role: chat.RoleUserCase, Level: chat.LevelLow, Side: chat.SideLeft}
}

func TestEachFormOfMember(t *testing.T) {
	day := time.Date(2020, 2, 29, 0, 0, 0, 0, time.UTC)
	for text, member := range map[string]chat.Payload{
		`{"text":"hi","type":"text"}`: &desk.Text{Text: "hi"},
		`2`:                           desk.PriorityHigh,
		`{"lives":9,"version":1}`:     &chat.Cat{Lives: 9},
		`["2020-02-29"]`:              chat.PayloadDateList{day},
		`false`:                       chat.PayloadBoolean(false),
		`""`:                          chat.PayloadSecret(""),

		`{".tag":"cat","lives":9,"version":1}`: &chat.PayloadPet{Value: &chat.Cat{Lives: 9}},
	} {
		want(t, written(member), text)
		data, _ := json.Marshal(member)
		want(t, stone.Equal(read[chat.Payload](t, text), member), true)
		// encoding/json gives a subtype its tag, because it cannot tell which interface holds it.
		if _, isSubtype := member.(*chat.Cat); !isSubtype {
			want(t, string(data), text)
		}
	}
	want(t, read[odd.Size](t, `"auto"`).(*odd.SizeAuto).String(), `"auto"`)
	want(t, written[odd.Tagged](&odd.TaggedFixed{}), `{".tag":"fixed","fixed":"x"}`)
	want[chat.Exact](t, read[chat.Exact](t, `"1.50"`), chat.ExactDecimal("1.50"))
	want(t, string(read[chat.Exact](t, `"YQ=="`).(chat.ExactBytes)), "a")
	want(t, string(read[chat.Exact](t, `[1]`).(chat.ExactAny)), "[1]")
	want[talk.Turn](t, read[talk.Turn](t, `"user"`), chat.RoleUserCase)
	want(t, written[talk.Turn](stone.Ptr(talk.MoodCalm)), `"calm"`)
}

func TestAMemberKeepsItsRulesOutsideItsChoice(t *testing.T) {
	want(t, written(odd.IDsID(7)), `"7"`)
	want(t, read[odd.IDsID](t, `"7"`), 7)
	want(t, written(odd.IDsID(0)), "the value must be at least 1, not 0")
}

func TestAnEmptyMemberIsNotAnUnsetChoice(t *testing.T) {
	var none desk.ContentPartList
	want(t, written(&desk.TicketPatch{Body: none}), `{"body":[]}`)
	want(t, written(&desk.TicketPatch{Body: desk.ContentString("")}), `{"body":""}`)
	want(t, stone.Equal[odd.Lists](odd.ListsInt32List{}, odd.ListsStringList{}), false)
}

func TestAZeroValueIsNotSentByMistake(t *testing.T) {
	client, sent := serve(t)
	for reason, forget := range map[string]func(*chat.Message){
		`role is missing`:                      func(m *chat.Message) { m.Role = "" },
		`level is missing`:                     func(m *chat.Message) { m.Level = 0 },
		`side is missing`:                      func(m *chat.Message) { m.Side = "" },
		`side must be one of "left", not "up"`: func(m *chat.Message) { m.Side = "up" },
		`home is missing`:                      func(m *chat.Message) { m.Home = stone.Set[*desk.Address](nil) },
		`payload must be one of 1, 2, not 0`:   func(m *chat.Message) { m.Payload = desk.Priority(0) },

		`exact must be a decimal such as "-12.50", not ""`: func(m *chat.Message) { m.Exact = chat.ExactDecimal("") },
	} {
		m := message()
		forget(m)
		want(t, fmt.Sprint(client.Chat.Send(ctx, m)), "chat/send: "+reason)
	}
	_, err := client.Odd.EchoHolder(ctx, &odd.Holder{Tagged: &odd.TaggedStatus{}})
	want(t, fmt.Sprint(err), "odd/echo_holder: tagged.status is missing")
	_, err = client.Desk.EchoPart(ctx, &desk.PartOther{})
	want(t, fmt.Sprint(err), "desk/echo_part: the value is missing")
	_, err = client.Desk.Create(ctx, &desk.TicketInput{})
	want(t, fmt.Sprint(err), "desk/create: body is missing")
	want(t, sent(), "nothing")

	const unknown = `{"level":0,"role":"","side":"left"}`
	want(t, written(read[*chat.Message](t, unknown)), unknown)
}

func TestAMissingWriteOnlyFieldIsRefusedOnlyInARequest(t *testing.T) {
	client, sent := serve(t)
	account := &desk.Account{Name: "n"}
	_, err := client.Desk.Register(ctx, account)
	want(t, fmt.Sprint(err), "desk/register: password is missing")
	want(t, fmt.Sprint(client.Chat.Login(ctx, &chat.Login{})), "chat/login: codes is missing")
	want(t, sent(), "nothing")
	want(t, written(account), `{"id":0,"name":"n"}`)
	want(t, client.Chat.Login(ctx, &chat.Login{Codes: []int32{}}), nil)
	want(t, sent(), `/chat/login {"codes":[]}`)
}

func TestConstantsNeedNoSetting(t *testing.T) {
	client, sent := serve(t)
	want(t, client.Chat.Find(ctx, nil), nil)
	want(t, sent(), "/v1/find")
	want(t, written((&chat.Child{}).AsBase()), `{"kind":"base"}`)
	const newer = `{".tag":"dog","tricks":1,"version":1}`
	want(t, written(read[chat.Pet](t, newer)), newer)
	want(t, written(&odd.Holder{Maybe: stone.Ptr("no")}), `maybe must be "yes", not "no"`)
}

func TestClearableHasThreeStates(t *testing.T) {
	absent, null, zero := stone.Clearable[int32]{}, stone.Null[int32](), stone.Set[int32](0)
	for i, state := range []stone.Clearable[int32]{absent, null, zero} {
		_, isSet := state.Get()
		want(t, [3]bool{state.IsZero(), state.IsNull(), isSet}, [3]bool{i == 0, i == 1, i == 2})
		want(t, fmt.Sprint(state), []string{"absent", "null", "0"}[i])
		nulls := &odd.Nulls{Cleared: state}
		want(t, read[*odd.Nulls](t, written(nulls)).Cleared, state)
		want(t, stone.Equal(nulls, &odd.Nulls{Cleared: null}), i == 1)
		want(t, stone.Equal(state, null), i == 1)
	}
	want(t, stone.Equal(stone.Set([]string{}), stone.Set([]string(nil))), true)

	var own struct{ A, B, C stone.Clearable[desk.Part] }
	want(t, json.Unmarshal([]byte(`{"A":null,"B":{"text":"t"}}`), &own), nil)
	_, err := json.Marshal(own)
	want(t, strings.Contains(fmt.Sprint(err), "is absent"), true)
	data, _ := json.Marshal([]any{own.A, own.B})
	want(t, string(data), `[null,{"text":"t","type":"text"}]`)
}

func TestRedactionReachesClearableFieldsAndMembers(t *testing.T) {
	m := message()
	m.Payload, m.Hidden = chat.PayloadSecret("hush"), stone.Set[chat.Payload](chat.PayloadSecret("hush"))
	nulls := odd.Nulls{Secret: stone.Set("hush")}
	for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
		for _, value := range []any{m, m.Payload, m.Hidden, nulls} {
			text := fmt.Sprintf(verb, value)
			want(t, strings.Contains(text, "********") && !strings.Contains(text, "hush"), true)
		}
	}
}

func TestDefaultsAreTypedAndNeverShared(t *testing.T) {
	d := &odd.Defaults{}
	d.GetNumbers()[0], d.GetNested()["a"][0], d.GetTree().(odd.TreeTreeList)[0] = 9, nil, nil
	want(t, fmt.Sprint(d.GetNumbers()), "[1 2]")
	want(t, *d.GetNested()["a"][0], "b")
	want(t, written(d.GetTree()), `[1,{"a":2}]`)
	want(t, d.GetStatuses()[0], desk.StatusOnHold)
	want(t, string(d.GetBlobs()[0]), "abcd")
	want(t, d.GetPriority(), desk.PriorityHigh)
	want(t, written(d.GetSize()), `"auto"`)
	want(t, d.GetID(), 18446744073709551615)
	want(t, d.GetPrice(), stone.Decimal("1.50"))
	want(t, stone.Equal(d, &odd.Defaults{Numbers: []int32{1, 2}}), true)
	want(t, message().GetMoment().(*chat.MomentDate).Value.Year(), 2020)
	want(t, new(talk.Log).GetMood(), talk.MoodCalm)
}

func TestPagingWithClearableFields(t *testing.T) {
	client, sent := serve(t,
		`{"items":[{"text":"a"}],"cursor":"9007199254740993","more":true}`,
		`{"items":null,"cursor":"2"}`,
		`{"items":[5],"cursor":null}`)
	var items []desk.Part
	for item, err := range client.Chat.ScanItems(ctx, nil) {
		want(t, err, nil)
		items = append(items, item)
	}
	want(t, written(items), `[{"text":"a","type":"text"},5]`)
	for _, body := range []string{`{}`, `{"cursor":"9007199254740993"}`, `{"cursor":"2"}`} {
		want(t, sent(), "/chat/scan "+body)
	}
}

// With exponential or quadratic time, these would not end before `go test` gives up.
func TestLargeValues(t *testing.T) {
	nested := strings.Repeat(`{"next":`, 200) + "5" + strings.Repeat("}", 200)
	want(t, stone.Unmarshal([]byte(nested), new(chat.Link)) != nil, true)

	rules := &odd.Rules{}
	for i := range int32(200_000) {
		rules.Distinct = append(rules.Distinct, &odd.Small{A: i})
	}
	rules.Distinct = append(rules.Distinct, &odd.Small{A: 1})
	want(t, written(rules), "distinct must not repeat an item, but [1] and [200000] are equal")

	loop := odd.TreeTreeList{nil}
	loop[0] = loop
	want(t, strings.HasSuffix(written[odd.Tree](loop), "is nested too deeply"), true)
}
