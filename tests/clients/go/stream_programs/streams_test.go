package programs

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	api "example.com/client"
	"example.com/client/feeds"
	"example.com/client/stone"
)

const note = "data: {\"text\": \"a\"}\n\n"

// endless serves text and then silence. The channel is closed when the client hangs up.
func endless(t *testing.T, text string) (*api.Client, chan struct{}) {
	gone := make(chan struct{})
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Session-Id", "s1")
		send(w, text)
		<-r.Context().Done()
		close(gone)
	}), gone
}

func awaitClosed(t *testing.T, gone chan struct{}) {
	t.Helper()
	for range 1000 {
		runtime.GC()
		select {
		case <-gone:
			return
		case <-time.After(20 * time.Millisecond):
		}
	}
	t.Error("the connection is still open")
}

func TestHeaderFieldsComeBeforeTheStreamAndPrintingReadsNothing(t *testing.T) {
	client, gone := endless(t, note)
	opened := must(client.Feeds.Session(ctx))
	want(t, opened.ID, "s1")
	want(t, fmt.Sprint(opened), `{"id":"s1","notes":"<stream>"}`)
	want(t, fmt.Sprintf("%#v", opened), `&feeds.Opened{ID:"s1", Notes:<stream>}`)
	want(t, stone.Equal(opened, &feeds.Opened{ID: "s1", Notes: stone.StreamOf[*feeds.Note]()}), false)
	for item, err := range opened.Notes.All() {
		want(t, must(item, err).Text, "a")
		break
	}
	awaitClosed(t, gone)
	_, err := collect(opened.Notes.All())
	want(t, err, stone.ErrStreamUsed)
}

func TestAStreamThatIsNeverReadIsClosed(t *testing.T) {
	client, gone := endless(t, note)
	stream := must(client.Feeds.Watch(ctx, nil))
	want(t, errors.Join(stream.Close(), stream.Close()), nil)
	awaitClosed(t, gone)
	_, err := collect(stream.All())
	want(t, err, stone.ErrStreamUsed)

	client, gone = endless(t, note)
	must(client.Feeds.Watch(ctx, nil))
	awaitClosed(t, gone)
}

func TestAStreamThatIsBeingReadIsNotCollected(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		for range 5 {
			send(w, note)
			runtime.GC()
			time.Sleep(10 * time.Millisecond)
		}
	})
	want(t, len(must(collect(must(client.Feeds.Watch(ctx, nil)).All()))), 5)
}

func TestAPanicClosesTheStream(t *testing.T) {
	client, gone := endless(t, note)
	stream := must(client.Feeds.Watch(ctx, nil))
	defer func() {
		want(t, recover(), "stop")
		awaitClosed(t, gone)
		runtime.KeepAlive(stream)
	}()
	for range stream.All() {
		panic("stop")
	}
}

func TestConcurrentCloseEndsTheLoop(t *testing.T) {
	for _, text := range []string{note, "retry: 200000\nid: 1\n" + note} {
		client := serve(t, func(w http.ResponseWriter, r *http.Request) {
			if send(w, text); text != note {
				panic(http.ErrAbortHandler) // The client is closed while it waits to resume.
			}
			<-r.Context().Done()
		})
		var last error
		stream := must(client.Feeds.Watch(ctx, nil))
		for _, last = range stream.All() {
			time.AfterFunc(50*time.Millisecond, func() { stream.Close() })
		}
		want(t, errors.Is(last, context.Canceled), true)
	}
}

func TestJSONHasAStreamAsAList(t *testing.T) {
	const text = `{"id":"s1","notes":[{"text":"a"},{"text":"a"}]}`
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Session-Id", "s1")
		send(w, note+note)
	})
	opened := must(client.Feeds.Session(ctx))
	want(t, string(must(json.Marshal(opened))), text)
	want(t, len(must(collect(opened.Notes.All()))), 2)

	var decoded feeds.Opened
	want(t, json.Unmarshal([]byte(text), &decoded), nil)
	a := &feeds.Note{Text: "a"}
	want(t, stone.Equal(&decoded, &feeds.Opened{ID: "s1", Notes: stone.StreamOf(a, a)}), true)
	var alias feeds.Finite
	want(t, json.Unmarshal([]byte(`[{"text":"a"}]`), &alias), nil)
	want(t, string(must(json.Marshal(alias))), `[{"text":"a"}]`)

	_, err := stone.Marshal(must(client.Feeds.Follow(ctx, &feeds.Question{})))
	want(t, errors.Is(err, io.ErrUnexpectedEOF), true)
}

func TestADerivedClientHasItsOwnLimit(t *testing.T) {
	// The limit is passed in the middle of the second line.
	line := "data: " + strings.Repeat("x", 60)
	client, _ := endless(t, line+"\n"+line)
	small := client.With(stone.Config{MaxEventBytes: 100}).With(stone.Config{Token: "t"})
	_, err := collect(must(small.Feeds.Tail(ctx)).All())
	want(t, errors.As(err, new(*stone.DecodeError)), true)
}

func TestAnErrorHasTheDataThatDoesNotFit(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		send(w, "event: some\ndata: null\n\nevent: plain\ndata: null\n\n")
	})
	items, err := collect(must(client.Odd.Maybe(ctx)).All())
	want(t, fmt.Sprint(items), `[{".tag":"some"}]`)
	var failure *stone.DecodeError
	want(t, errors.As(err, &failure) && string(failure.Body) == "null", true)
}

func TestAResumedRequestIsAnAttemptLikeAnyOther(t *testing.T) {
	elsewhere := listen(t, func(w http.ResponseWriter, r *http.Request) {
		send(w, "data: "+r.Header.Get("Last-Event-ID")+r.Header.Get("Authorization")+"\n\n")
	})
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Last-Event-ID") == "5" {
			send(w, "id: 6\n\n")
			panic(http.ErrAbortHandler)
		}
		http.Redirect(w, r, elsewhere, http.StatusTemporaryRedirect)
	})
	var seen []string
	client = client.With(stone.Config{
		Header:        http.Header{"Last-Event-ID": {"5"}},
		TokenProvider: func(context.Context) (string, error) { seen = append(seen, "token"); return "t", nil },
		BeforeRequest: func(_ context.Context, r *stone.Request) error {
			seen = append(seen, r.Header.Get("Last-Event-ID"))
			return nil
		},
	})
	want(t, fmt.Sprint(must(collect(must(client.Feeds.Tail(ctx)).All()))), "[6]")
	want(t, fmt.Sprint(seen), "[token 5 token 6]")
}

func TestACompressedEventDoesNotWaitForTheNext(t *testing.T) {
	received := make(chan bool, 2)
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		for range 2 {
			var member strings.Builder
			packer := gzip.NewWriter(&member)
			_, _ = io.WriteString(packer, note)
			packer.Close()
			send(w, member.String())
			select {
			case <-received:
			case <-r.Context().Done():
			}
		}
	}).With(stone.Config{Timeout: 20 * time.Second})
	count := 0
	for _, err := range must(client.Feeds.Watch(ctx, nil)).All() {
		want(t, err, nil)
		received <- true
		count++
	}
	want(t, count, 2)
}

func TestAMillionEvents(t *testing.T) {
	peakFor := func(count int) (peak uint64) {
		client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			batch := min(count, 1000)
			for range count / batch {
				send(w, strings.Repeat(note, batch))
			}
		})
		var memory runtime.MemStats
		got, started := 0, time.Now()
		for _, err := range must(client.Feeds.Watch(ctx, nil)).All() {
			want(t, err, nil)
			if got++; got%100_000 == 0 || got == count {
				runtime.GC()
				runtime.ReadMemStats(&memory)
				peak = max(peak, memory.HeapAlloc)
			}
		}
		want(t, got, count)
		t.Logf("%d events: %d KiB live, %.0f a second", got, peak>>10, float64(got)/time.Since(started).Seconds())
		return peak
	}
	one := peakFor(1)
	want(t, peakFor(1_000_000) < one+1<<20, true)
}
