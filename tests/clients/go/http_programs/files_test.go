// This file tests http.File with Go's own files and readers.

package programs

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/client/media"
	"example.com/client/stone"
)

type zeros struct{}

func (zeros) Read(buffer []byte) (int, error) {
	clear(buffer)
	return len(buffer), nil
}

func stream(text string) io.Reader {
	return io.MultiReader(strings.NewReader(text))
}

func TestOnlyAFileThatCanBeReadAgainIsRetried(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.txt")
	want(t, os.WriteFile(path, []byte("hello"), 0o600), nil)
	opened := must(stone.OpenFile(path))
	defer opened.Close()
	var calls atomic.Int32
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		sent := r.Header.Get("Content-Disposition") + rest(r.Body)
		want(t, regexp.MustCompile(`(?s)filename="a.txt".*hello`).MatchString(sent), true)
		if calls.Add(1)%2 == 1 {
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	for _, file := range []*stone.File{
		opened, stone.FileOf("a.txt", []byte("hello")), stone.NewFile("a.txt", bytes.NewBufferString("hello")),
	} {
		want(t, client.Media.PutFile(ctx, file), nil)
		want(t, client.Media.Attach(ctx, &media.Attachments{Cover: file}), nil)
		want(t, rest(file), "hello")
	}
	want(t, calls.Swap(0), 12)
	err := client.Media.PutFile(ctx, stone.NewFile("a.txt", stream("hello")))
	want(t, errors.Is(err, stone.ErrRateLimited), true)
	want(t, calls.Swap(0), 1)
	err = client.Media.Attach(ctx, &media.Attachments{Pages: &media.PagesFile{Value: stone.NewFile("a.txt", stream("hello"))}})
	want(t, errors.Is(err, stone.ErrRateLimited), true)
	want(t, calls.Load(), 1)
}

func TestAPartThatIsNotItsSizeFails(t *testing.T) {
	client := serve(t, func(w http.ResponseWriter, r *http.Request) { rest(r.Body) })
	for _, size := range []int64{4, 6} {
		err := client.Media.Attach(ctx, &media.Attachments{
			Cover: &stone.File{Content: stream("hello"), Size: size},
			Pages: media.PagesFileList{stone.NewFile("", stream("of no known size"))},
		})
		want(t, errors.As(err, new(*stone.TransportError)), true)
	}
}

func TestAReceivedFileIsPassedOn(t *testing.T) {
	seen := make(chan string, 1)
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPut {
			seen <- fmt.Sprintln(r.Header.Get("Content-Disposition"), r.Header.Get("Content-Type"), r.ContentLength, rest(r.Body))
			return
		}
		w.Header().Set("Content-Disposition", `attachment; filename="C:\up\a b.csv"`)
		w.Header().Set("Content-Type", "text/csv")
		fmt.Fprint(w, "hello")
	})
	file := must(client.Media.GetFile(ctx))
	defer file.Close()
	want(t, fmt.Sprint(file), `{"media_type":"text/csv","name":"a b.csv"}`)
	want(t, strings.Contains(fmt.Sprintf("%#v %#v", file, file.Content), "secret"), false)
	want(t, client.Media.PutFile(ctx, file), nil)
	want(t, <-seen, "attachment; filename=\"a b.csv\" text/csv 5 hello\n")
}

func TestANullableFile(t *testing.T) {
	var calls atomic.Int32
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) == 1 {
			w.WriteHeader(http.StatusNoContent)
		} else {
			fmt.Fprint(w, "hello")
		}
	})
	want(t, must(client.With.Latest(ctx)), nil)
	want(t, rest(must(client.With.Latest(ctx))), "hello")
}

func TestSavingReplacesAFileOnlyWhenAllHasArrived(t *testing.T) {
	var calls atomic.Int32
	client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) == 1 {
			w.Header().Set("Content-Length", "100")
		}
		fmt.Fprint(w, "new")
	})
	folder := t.TempDir()
	path, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	want(t, errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink("file", link)), nil)
	want(t, errors.As(must(client.Media.GetFile(ctx)).Save(link), new(*stone.TransportError)), true)
	want(t, string(must(os.ReadFile(path))), "old")
	want(t, must(client.Media.GetFile(ctx)).Save(link), nil)
	want(t, string(must(os.ReadFile(path))), "new")
	want(t, must(os.Stat(path)).Mode().Perm(), 0o600)
	want(t, len(must(os.ReadDir(folder))), 2)

	loop := filepath.Join(folder, "loop")
	want(t, os.Symlink("loop", loop), nil)
	want(t, stone.FileOf("", nil).Save(loop) != nil, true)
}

func TestAFileInJSON(t *testing.T) {
	picture := &media.Picture{Name: "me", Image: stone.NewFile("a", stream("hi"))}
	for range 2 {
		want(t, string(must(json.Marshal(picture))), `{"image":{"content":"aGk=","name":"a"},"name":"me"}`)
	}
	var copied media.Picture
	want(t, json.Unmarshal(must(json.Marshal(picture)), &copied), nil)
	want(t, stone.Equal(picture, &copied), true)
	want(t, rest(copied.Image), "hi")
	want(t, stone.Equal(picture, &copied), false)
}

func peakMemory(t *testing.T) int {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Skip("the system does not tell the peak memory")
	}
	return must(strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))) << 10
}

// The server runs in this process too, so the figures are an upper bound.
func TestAGigabyteStreamsInLittleMemory(t *testing.T) {
	var size, received atomic.Int64
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		var content io.Reader = r.Body
		switch r.Method {
		case http.MethodGet:
			must(io.CopyN(w, zeros{}, size.Load()))
			return
		case http.MethodPost:
			form := must(r.MultipartReader())
			must(form.NextPart())
			content = must(form.NextPart())
		}
		received.Store(must(io.Copy(io.Discard, content)))
	})
	source := func() *stone.File { return stone.NewFile("big", io.LimitReader(zeros{}, size.Load())) }
	transfers := map[string]func(){
		"body": func() { want(t, client.Media.PutFile(ctx, source()), nil) },
		"part": func() { want(t, client.Media.Attach(ctx, &media.Attachments{Cover: source()}), nil) },
		"download": func() {
			file := must(client.Media.GetFile(ctx))
			defer file.Close()
			received.Store(must(io.Copy(io.Discard, file)))
		},
	}
	transfers["body"]()
	empty := peakMemory(t)
	size.Store(1 << 30)
	for name, transfer := range transfers {
		transfer()
		want(t, received.Swap(0), 1<<30)
		more := peakMemory(t) - empty
		t.Logf("%s: %.1f MB more than an empty call", name, float64(more)/1e6)
		want(t, more < 100e6, true)
	}
}
