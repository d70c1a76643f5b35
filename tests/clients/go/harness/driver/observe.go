// This file collects what callbacks, hooks and the log are given.

package main

import (
	"context"
	"fmt"
	"log/slog"
	"sync"

	"example.com/client/stone"
)

// observed has lists of text, by their keys in the reply.
type observed struct {
	lock  sync.Mutex
	lists map[string][]string
}

func (o *observed) add(key string, texts ...string) {
	o.lock.Lock()
	defer o.lock.Unlock()
	o.lists[key] = append(append([]string{}, o.lists[key]...), texts...)
}

func (o *observed) addTo(reply object) {
	o.lock.Lock()
	defer o.lock.Unlock()
	for key, list := range o.lists {
		reply[key] = list
	}
}

// Write takes a line of the log.
func (o *observed) Write(line []byte) (int, error) {
	o.add("log", string(line))
	return len(line), nil
}

func (o *observed) watchLog(config *stone.Config) {
	o.add("log")
	config.Logger = slog.New(slog.NewTextHandler(o, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

func (o *observed) watchHooks(config *stone.Config) {
	o.add("hooks")
	config.BeforeRequest = func(_ context.Context, request *stone.Request) error {
		o.add("hooks", fmt.Sprint("before ", request.Route, " ", request.Method))
		o.add("hooks_saw", fmt.Sprintf("%+v", request))
		request.Header.Set("X-Hook", request.Route)
		return nil
	}
	config.AfterResponse = func(_ context.Context, response *stone.Response) error {
		o.add("hooks", fmt.Sprint("after ", response.Route, " ", response.StatusCode))
		o.add("hooks_saw", fmt.Sprintf("%+v", response))
		return nil
	}
}
