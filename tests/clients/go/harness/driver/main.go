// Command driver makes calls, as tests/clients/README.md describes.
package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	api "example.com/client"
	"example.com/client/stone"
)

type line struct {
	Ask, Route string
	Arg        json.RawMessage
	Client     struct {
		BaseURL       string `json:"base_url"`
		Token         string
		Proxy, Trust  string
		TokenProvider []string `json:"token_provider"`
		Basic         [2]string
		Headers       map[string]string
		TimeoutMs     time.Duration `json:"timeout_ms"`
		MaxRetries    *int          `json:"max_retries"`
		BackoffMs     time.Duration `json:"backoff_ms"`
	}
	Upload *struct {
		Text   *string
		Stream int64
	}
	Pages, Discard bool
	Take           int
	CancelAfterMs  time.Duration `json:"cancel_after_ms"`
}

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
	// A value that cannot be converted fails its own line, and not those after it.
	defer func() {
		if problem := recover(); problem != nil {
			reply = object{"error": object{"kind": "other", "message": fmt.Sprint(problem)}}
		}
	}()
	switch l.Ask {
	case "can_cancel":
		return object{"yes": true}
	case "peak_memory":
		status := must(os.ReadFile("/proc/self/status"))
		peak := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)
		return object{"bytes": must(strconv.Atoi(string(peak[1]))) << 10}
	}
	config := l.config()
	client := api.NewClient(config)
	reply, err := l.call(client)
	if err != nil {
		reply = object{"error": describe(err)}
	}
	reply["client"] = fmt.Sprintf("%+v %#v %+v %#v", client, client, config, config)
	return reply
}

func (l *line) config() stone.Config {
	c := l.Client
	config := stone.Config{BaseURL: c.BaseURL, Token: c.Token, Header: http.Header{}}
	config.AppKey, config.AppSecret = c.Basic[0], c.Basic[1]
	config.Timeout, config.Backoff = c.TimeoutMs*time.Millisecond, c.BackoffMs*time.Millisecond
	if c.MaxRetries != nil {
		config.MaxAttempts = *c.MaxRetries + 1
	}
	for name, value := range c.Headers {
		config.Header.Set(name, value)
	}
	if c.Proxy != "" || c.Trust != "" {
		config.HTTPClient = httpClient(c.Proxy, c.Trust)
	}
	if c.TokenProvider != nil {
		asked := 0
		config.TokenProvider = func(context.Context) (string, error) {
			asked++
			return c.TokenProvider[min(asked, len(c.TokenProvider))-1], nil
		}
	}
	return config
}

// httpClient replaces the default client, which ignores the proxy variables for loopback.
func httpClient(proxy, trust string) *http.Client {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	if proxy != "" {
		transport.Proxy = http.ProxyURL(must(url.Parse(proxy)))
	}
	if trust != "" {
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(must(os.ReadFile(trust)))
	}
	return &http.Client{Transport: transport}
}

func methodOf(client *api.Client, route string) reflect.Value {
	namespace, name, _ := strings.Cut(strings.NewReplacer("_", "", ":", "v").Replace(route), "/")
	routes := reflect.ValueOf(client).Elem().FieldByNameFunc(func(field string) bool {
		return strings.EqualFold(field, namespace)
	})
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

func (l *line) call(client *api.Client) (object, error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if l.CancelAfterMs > 0 {
		time.AfterFunc(l.CancelAfterMs*time.Millisecond, cancel)
	}
	if l.Pages {
		l.Route += "items"
	}
	method, arguments := methodOf(client, l.Route), []reflect.Value{reflect.ValueOf(ctx)}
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
	if len(results) == 1 || l.Discard {
		return object{"result": nil}, nil
	}
	if content, ok := results[0].Interface().(io.ReadCloser); ok {
		defer content.Close()
		head, err := io.ReadAll(io.LimitReader(content, 64))
		rest, restErr := io.Copy(io.Discard, content)
		download := object{"size": int64(len(head)) + rest, "head": string(head)}
		result := jsonOf(results[0].Elem().FieldByName("Result"))
		return object{"result": result, "download": download}, errors.Join(err, restErr)
	}
	return object{"result": jsonOf(results[0])}, nil
}

func (l *line) collect(sequence reflect.Value) (object, error) {
	items := []any{}
	for item, failure := range sequence.Seq2() {
		if err, failed := failure.Interface().(error); failed {
			return nil, err
		}
		if items = append(items, jsonOf(item)); len(items) == l.Take {
			break
		}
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

func describe(err error) object {
	described := object{"kind": "other", "message": err.Error()}
	var sent stone.CallError
	if errors.As(err, &sent) && !errors.As(err, new(*stone.TransportError)) {
		r := sent.Details()
		described["status"], described["body"] = r.StatusCode, string(r.Body)
		if described["request_id"] = nil; r.RequestID != "" {
			described["request_id"] = r.RequestID
		}
	}
	switch {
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
		described["kind"] = "http"
	case sent != nil:
		described["kind"] = "route"
		described["value"] = jsonOf(reflect.ValueOf(sent).Elem().FieldByName("Value"))
	}
	return described
}
