// The test copies these files into the runtime of a generated module, with cases.json.
package server_test

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http/httptest"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"example.com/client/internal/patterns"
	"example.com/client/internal/server"
	"example.com/client/internal/wire"
	api "example.com/client/server"
)

type request struct {
	Target, Token string
	Body          []byte
	IsResult      bool
}

// side returns a function that gives the status and the JSON of a response.
func side(t *testing.T, hasPlans bool) func(request) (int, any, server.Outcome) {
	handler, err := api.New(api.SampleHandlers(), api.Options{
		Limits: api.Limits{Depth: 9},
		Logger: slog.New(slog.NewTextHandler(io.Discard, nil)),
		VerifyBearer: func(_ context.Context, token string) (*api.Caller, error) {
			return &api.Caller{Permissions: []string{token}}, nil
		},
		OnFailure: func(_ context.Context, failure *api.Failure) (*api.Response, error) {
			if failure.Err != nil && strings.HasPrefix(failure.Err.Error(), "panic") {
				t.Error(failure.Err)
			}
			return nil, nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	var result any
	var outcome server.Outcome
	server.Rig(handler, hasPlans, &result, &outcome)
	return func(c request) (int, any, server.Outcome) {
		if outcome = (server.Outcome{}); c.IsResult {
			result, _ = wire.Parse(c.Body)
			c.Body = nil
		}
		r, w := httptest.NewRequest("POST", c.Target, strings.NewReader(string(c.Body))), httptest.NewRecorder()
		r.Header.Set("Content-Type", "application/json")
		r.Header.Set("Authorization", "Bearer "+c.Token)
		handler.ServeHTTP(w, r)
		tree, violation := wire.Parse(w.Body.Bytes())
		if violation != nil {
			t.Errorf("%s gave %q", c.Target, w.Body)
		}
		return w.Code, tree, outcome
	}
}

func TestPlansAgreeWithTheChecker(t *testing.T) {
	var cases []request
	if text, err := os.ReadFile("cases.json"); err != nil || json.Unmarshal(text, &cases) != nil {
		t.Fatal("the cases cannot be read:", err)
	}
	planned, general := side(t, true), side(t, false)
	statuses, read, written := map[int]int{}, 0, 0
	for _, c := range cases {
		status, tree, outcome := planned(c)
		wantedStatus, wantedTree, wanted := general(c)
		if status != wantedStatus || !reflect.DeepEqual(tree, wantedTree) || !reflect.DeepEqual(outcome.Arg, wanted.Arg) {
			t.Fatalf("%s %s\nplans:   %d %s\nchecker: %d %s", c.Target, c.Body, status, wire.Print(tree), wantedStatus, wire.Print(wantedTree))
		} else if wanted.IsRead || wanted.IsWritten {
			t.Fatal("both sides have plans")
		}
		if statuses[status]++; outcome.IsRead {
			read++
		}
		if outcome.IsWritten {
			written++
		}
	}
	t.Log(statuses, read, written)
	if min(statuses[400], statuses[500]) < 100 || read < statuses[200]/4 || written < statuses[200]*3/4 {
		t.Errorf("the cases prove too little: statuses %v, %d read and %d written by plans", statuses, read, written)
	}
}

func TestPatternsAgreeWithRegexp(t *testing.T) {
	chance := rand.New(rand.NewPCG(1, 2))
	pick := func(pieces []string, most int) (text string) {
		for range chance.IntN(most + 1) {
			text += pieces[chance.IntN(len(pieces))]
		}
		return text
	}
	pieces := strings.Fields(`a b . (?s:.) [^a] (?i:k) \d é a* b+? (a|bb)? (?:a|){2,3} | ^ $ \b (?m:$) (a*)* [ab]*a[ab]{9}`)
	matches := 0
	for range 400 {
		source := "^(?:" + pick(pieces, 4) + ")" + pick([]string{"$"}, 2)
		ours, err := patterns.Compile(source)
		if err != nil {
			t.Fatal(err)
		}
		theirs := regexp.MustCompile(source)
		for range 100 {
			text := pick([]string{"a", "a", "b", "b", "K", "\u212a", "1", "\n", "é", "\x00"}, 4)
			if isMatch := theirs.MatchString(text); ours.MatchString(text) != isMatch {
				t.Fatalf("%q and %q", source, text)
			} else if isMatch {
				matches++
			}
		}
	}
	if matches < 1000 {
		t.Errorf("only %d texts matched", matches)
	}
}
