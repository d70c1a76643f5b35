// Command driver makes calls, as tests/clients/README.md describes.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	api "example.com/client"
	"example.com/client/stone"
)

type line struct {
	Ask, Route string
	Arg        json.RawMessage
	Client     clientLine
	Derive     *clientLine
	Upload     *struct {
		Text   *string
		Stream int64
	}
	Pages, Stream, Discard bool
	Take                   int
	CancelAfterMs          time.Duration `json:"cancel_after_ms"`
	Repeat, Concurrent     int
	PauseMs                time.Duration `json:"pause_ms"`
	WithResponse           bool          `json:"with_response"`
	Hooks, Log             bool

	Scheme, Code, Verifier string
	RedirectURI            string `json:"redirect_uri"`
	Scopes                 []string

	Secret, Name, ID string
	Headers          map[string]string
	Body             []byte
	Timestamp        *int64
}

// webhookAsks is empty for a module without webhooks.
var webhookAsks = map[string]func(*line) object{}

type object = map[string]any

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	in := json.NewDecoder(os.Stdin)
	for in.More() {
		var l line
		if err := in.Decode(&l); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s\n", must(json.Marshal(l.reply())))
	}
}

func (l *line) reply() (reply object) {
	defer replyToPanic(&reply)
	switch l.Ask {
	case "webhook", "sign":
		return webhookAsks[l.Ask](l)
	case "can_cancel":
		return object{"yes": true}
	case "peak_memory":
		status := must(os.ReadFile("/proc/self/status"))
		peak := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
		return object{"bytes": must(strconv.Atoi(string(peak[1]))) << 10}
	}
	seen := &observed{lists: map[string][]string{}}
	config := l.Client.config(seen)
	if l.Ask != "" {
		return l.codeFlow(flows[folded(l.Scheme)](config))
	}
	if l.Hooks {
		seen.watchHooks(&config)
	}
	if l.Log {
		seen.watchLog(&config)
	}
	client := api.NewClient(config)
	last := client
	if l.Derive != nil {
		// A client from the stored templates has no such method, and must still compile.
		last = any(client).(interface {
			With(stone.Config) *api.Client
		}).With(l.Derive.config(seen))
	}
	reply = l.callAll(client, last)
	seen.addTo(reply)
	reply["client"] = fmt.Sprintf("%+v %#v %+v %#v %#v", client, last, config, config, config.Credentials)
	return reply
}

func (l *line) codeFlow(flow stone.CodeFlow) object {
	if l.Ask == "authorize" {
		started := must(flow.Start(l.RedirectURI, l.Scopes...))
		return object{"url": started.URL, "state": started.State, "verifier": started.Verifier}
	}
	tokens, err := flow.Exchange(context.Background(), l.RedirectURI, l.Code, l.Verifier)
	if err != nil {
		return object{"error": describe(err)}
	}
	return object{"access_token": tokens.AccessToken, "refresh_token": tokens.RefreshToken}
}

// callAll makes the line's calls with client, and the last of them with last.
func (l *line) callAll(client, last *api.Client) object {
	replies := make([]object, max(l.Repeat, l.Concurrent, 1))
	var running sync.WaitGroup
	for i := range replies {
		used := client
		if i == len(replies)-1 {
			used = last
		}
		running.Add(1)
		go func() {
			defer running.Done()
			replies[i] = l.outcome(used)
		}()
		if l.Concurrent == 0 && i < len(replies)-1 {
			running.Wait()
			time.Sleep(l.PauseMs * time.Millisecond)
		}
	}
	running.Wait()
	reply, failures := replies[len(replies)-1], 0
	for _, other := range replies {
		if other["error"] == nil {
			continue
		}
		if failures++; l.Concurrent > 0 {
			reply = other
		}
	}
	if l.Repeat+l.Concurrent > 0 {
		reply["failures"] = failures
	}
	return reply
}

func (l *line) outcome(client *api.Client) (reply object) {
	defer replyToPanic(&reply)
	ctx, response := context.Background(), stone.Response{}
	if l.WithResponse {
		ctx = stone.CaptureResponse(ctx, &response)
	}
	reply, err := l.call(ctx, client)
	if err != nil {
		failure := object{"error": describe(err)}
		if items, ok := reply["items"]; ok {
			failure["items"] = items
		}
		return failure
	}
	if l.WithResponse {
		reply["status"], reply["headers"] = response.StatusCode, lowerCased(response.Header)
	}
	return reply
}

func lowerCased(header http.Header) object {
	headers := object{}
	for name, values := range header {
		headers[strings.ToLower(name)] = strings.Join(values, ", ")
	}
	return headers
}

// replyToPanic makes a value that cannot be converted fail its own line, and not those after it.
func replyToPanic(reply *object) {
	switch problem := recover().(type) {
	case nil:
	case *stone.TransportError: // Converting a file reads it.
		*reply = object{"error": describe(problem)}
	default:
		*reply = object{"error": object{"kind": "other", "message": fmt.Sprint(problem)}}
	}
}

func methodOf(client *api.Client, route string) reflect.Value {
	namespace, name, _ := strings.Cut(strings.NewReplacer("_", "", ":", "v").Replace(route), "/")
	routes := fieldOf(reflect.ValueOf(client).Elem(), namespace)
	for i := range routes.NumMethod() {
		if strings.EqualFold(routes.Type().Method(i).Name, strings.ReplaceAll(name, "/", "")) {
			return routes.Method(i)
		}
	}
	panic("there is no method for " + route)
}

type endless struct{}

func (endless) Read(buffer []byte) (int, error) {
	for i := range buffer {
		buffer[i] = 'x'
	}
	return len(buffer), nil
}

func (l *line) call(ctx context.Context, client *api.Client) (object, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if l.CancelAfterMs > 0 {
		time.AfterFunc(l.CancelAfterMs*time.Millisecond, cancel)
	}
	route := l.Route
	if l.Pages {
		route += "items"
	}
	method, arguments := methodOf(client, route), []reflect.Value{reflect.ValueOf(ctx)}
	if l.Arg != nil {
		arg := reflect.New(method.Type().In(1))
		if string(l.Arg) != "null" {
			must(arg, stone.Unmarshal(l.Arg, arg.Interface()))
		}
		arguments = append(arguments, arg.Elem())
	}
	if l.Upload != nil && l.Upload.Text != nil {
		arguments = append(arguments, reflect.ValueOf(strings.NewReader(*l.Upload.Text)))
	} else if l.Upload != nil {
		arguments = append(arguments, reflect.ValueOf(io.LimitReader(endless{}, l.Upload.Stream)))
	}
	results := method.Call(arguments)
	if l.Pages {
		return l.collect(results[0])
	}
	if err, failed := results[len(results)-1].Interface().(error); failed {
		return nil, err
	}
	if l.Stream {
		return l.collect(itemsOf(results[0]))
	}
	if len(results) == 1 || l.Discard {
		return object{"result": nil}, nil
	}
	_, isFile := results[0].Interface().(*stone.File)
	if content, ok := results[0].Interface().(io.ReadCloser); ok && !isFile {
		defer content.Close()
		head, err := io.ReadAll(io.LimitReader(content, 64))
		rest, restErr := io.Copy(io.Discard, content)
		download := object{"size": int64(len(head)) + rest, "head": string(head)}
		result := jsonOf(results[0].Elem().FieldByName("Result"))
		return object{"result": result, "download": download}, errors.Join(err, restErr)
	}
	return object{"result": jsonOf(results[0])}, nil
}

// itemsOf returns the iterator of a result that is a stream, or has one as a field.
func itemsOf(result reflect.Value) reflect.Value {
	stream := result
	for i := 0; !stream.MethodByName("All").IsValid(); i++ {
		stream = result.Elem().Field(i)
	}
	return stream.MethodByName("All").Call(nil)[0]
}

func (l *line) collect(sequence reflect.Value) (object, error) {
	items, count := []any{}, 0
	for item, failure := range sequence.Seq2() {
		if err, failed := failure.Interface().(error); failed {
			return object{"items": items}, err
		}
		if !l.Discard {
			items = append(items, jsonOf(item))
		}
		if count++; count == l.Take {
			break
		}
	}
	if l.Discard {
		return object{"count": count}, nil
	}
	return object{"items": items}, nil
}

var nullableKinds = []reflect.Kind{reflect.Pointer, reflect.Interface, reflect.Slice, reflect.Map}

func jsonOf(v reflect.Value) json.RawMessage {
	// Marshal cannot know that a route's result is nullable.
	if slices.Contains(nullableKinds, v.Kind()) && v.IsNil() {
		return json.RawMessage("null")
	}
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return must(stone.Marshal(pointer.Interface()))
}

var classes = map[string]error{
	"bad_request": stone.ErrBadRequest, "unauthorized": stone.ErrUnauthorized,
	"forbidden": stone.ErrForbidden, "not_found": stone.ErrNotFound, "conflict": stone.ErrConflict,
	"unprocessable": stone.ErrUnprocessable, "rate_limited": stone.ErrRateLimited,
	"server_error": stone.ErrServer,
}

func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

// rejection returns the JSON of the value of err as an R, or nil if it is none.
func rejection[R error](err error) any {
	var found R
	if !errors.As(err, &found) {
		return nil
	}
	return jsonOf(reflect.ValueOf(found).Elem().FieldByName("Value"))
}

func describe(err error) object {
	described := object{"kind": "other", "message": err.Error()}
	var sent stone.CallError
	if errors.As(err, &sent) && !errors.As(err, new(*stone.TransportError)) {
		r := sent.Details()
		described["status"], described["body"] = r.StatusCode, string(r.Body)
		described["request_id"] = orNull(r.RequestID)
	}
	described["class"] = nil
	for name, class := range classes {
		if errors.Is(err, class) {
			described["class"] = name
		}
	}
	var oauth *stone.OAuthError
	switch {
	case errors.As(err, &oauth):
		described["kind"], described["status"], described["code"] = "oauth", orNull(oauth.StatusCode), orNull(oauth.Code)
	case errors.Is(err, context.Canceled):
		described["kind"] = "cancelled"
	case errors.Is(err, context.DeadlineExceeded):
		described["kind"] = "timeout"
	case errors.As(err, new(*stone.ValidationError)):
		described["kind"] = "invalid"
	case errors.As(err, new(*stone.TransportError)):
		described["kind"] = "transport"
	case errors.As(err, new(*stone.DecodeError)):
		described["kind"] = "decode"
	case errors.As(err, new(*stone.HTTPError)):
		described["kind"], described["rejection"] = "http", nil
		for name, find := range rejections {
			if value := find(err); value != nil {
				described["rejection"] = object{"name": name, "value": value}
			}
		}
	case sent != nil:
		described["kind"] = "route"
		described["value"] = jsonOf(reflect.ValueOf(sent).Elem().FieldByName("Value"))
	}
	return described
}
