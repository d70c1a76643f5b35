// This file has the handlers that do what the file named by the header Test-Script says.

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"example.com/client/internal/scripted"
	"example.com/client/internal/server"
	"example.com/client/internal/wire"
)

type script struct {
	Discard, Echo bool
	Result, Error json.RawMessage
	Download      int64
	Tag           *string
	Fail, Status  int
	Add           map[string]string
	Then          string

	stem string // its path without the extension
	size int64
}

func answer(ctx context.Context, id string, arg any, content io.Reader, result any) error {
	call := server.CallOf(ctx)
	name := call.Request.Header.Get("Test-Script")
	if name == "" {
		return scripted.Samples.Answer(ctx, id, arg, content, result)
	}
	s := &script{stem: filepath.Join(options.Scripts, strings.TrimSuffix(name, ".json"))}
	text, err := os.ReadFile(s.stem + ".json")
	if err == nil {
		err = json.Unmarshal(text, s)
	}
	if err == nil {
		err = s.record(call, arg, content)
	}
	if err != nil {
		return err
	} else if s.Echo {
		reflect.ValueOf(result).Elem().Set(reflect.ValueOf(arg).Elem())
		return nil
	}
	return s.act(ctx, call, result)
}

// readFiles returns tree with the JSON of each file in its place.
func (s *script) readFiles(tree any) (_ any, err error) {
	switch tree := tree.(type) {
	case []any:
		for i := 0; i < len(tree) && err == nil; i++ {
			tree[i], err = s.readFiles(tree[i])
		}
	case wire.Object:
		for key := range tree {
			if tree[key], err = s.readFiles(tree[key]); err != nil {
				break
			}
		}
	case *wire.File:
		kept := bytes.NewBuffer([]byte{})
		var out io.Writer = kept
		if s.Discard {
			out = io.Discard
		}
		size, err := io.Copy(out, tree.Content)
		s.size += size
		file := wire.Object{"content": kept.Bytes()}
		for key, text := range map[string]string{"name": tree.Name, "media_type": tree.MediaType} {
			if text != "" {
				file[key] = text
			}
		}
		return file, err
	}
	return tree, err
}

func (s *script) record(call *server.Call, arg any, content io.Reader) error {
	tree, err := server.ArgumentTree(call, arg)
	if err == nil && content != nil {
		s.size, err = io.Copy(io.Discard, content)
	}
	if err == nil {
		tree, err = s.readFiles(tree)
	}
	var usage syscall.Rusage
	if err = errors.Join(err, syscall.Getrusage(syscall.RUSAGE_SELF, &usage)); err != nil {
		return err
	} else if runtime.GOOS != "darwin" {
		usage.Maxrss *= 1024
	}
	seen := wire.Object{"route": call.Route.ID, "identity": nil, "size": s.size, "peak_memory": usage.Maxrss}
	if call.Caller != nil {
		seen["identity"] = call.Caller.Identity
	}
	if !s.Discard {
		seen["arg"] = tree
	}
	if err = os.WriteFile(s.stem+".new", wire.Print(seen), 0o666); err != nil {
		return err
	}
	return os.Rename(s.stem+".new", s.stem+".seen")
}

type filler struct{}

func (filler) Read(buffer []byte) (int, error) {
	return copy(buffer, bytes.Repeat([]byte("x"), len(buffer))), nil
}

func (s *script) act(ctx context.Context, call *server.Call, result any) error {
	call.SetStatus(s.Status)
	for name, value := range s.Add {
		call.Header().Add(name, value)
	}
	switch {
	case s.Fail != 0:
		return &server.Failure{Status: s.Fail, Detail: "as the script says"}
	case s.Error != nil:
		tree, _ := wire.Parse(s.Error)
		return server.ErrorOf(call, tree, s.Tag)
	case s.Result == nil:
		return s.finish(ctx)
	}
	if s.Then == "repeat" {
		context.AfterFunc(ctx, s.noteCancelled)
	}
	sent := 0
	next := func(items []any) (any, error) {
		if sent++; sent <= len(items) {
			call.SetEventID(strconv.Itoa(sent))
			return items[sent-1], nil
		} else if s.Then == "repeat" {
			return items[len(items)-1], nil
		}
		return nil, s.finish(ctx)
	}
	tree, _ := wire.Parse(s.Result)
	return server.SetResult(call, result, tree, next, io.LimitReader(filler{}, s.Download))
}

func (s *script) finish(ctx context.Context) error {
	switch s.Then {
	case "raise":
		panic("a secret of the handler")
	case "hang":
		<-ctx.Done()
		s.noteCancelled()
		return ctx.Err()
	}
	return io.EOF
}

func (s *script) noteCancelled() {
	must(os.WriteFile(s.stem+".cancelled", nil, 0o666))
}
