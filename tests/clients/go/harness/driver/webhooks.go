//go:build webhooks

// This file verifies and signs webhooks. It is built only with a module that has some.

package main

import (
	"errors"
	"net/http"
	"reflect"
	"time"

	api "example.com/client"
	"example.com/client/stone"
)

func init() {
	webhookAsks["webhook"], webhookAsks["sign"] = verify, sign
}

func verify(l *line) object {
	header := http.Header{}
	for name, value := range l.Headers {
		header[name] = []string{value}
	}
	hook, err := api.VerifyWebhook(l.Body, header, l.Secret, &stone.WebhookOptions{Name: l.Name})
	if err != nil {
		described := describe(err)
		if errors.As(err, new(*stone.SignatureError)) {
			described["kind"] = "signature"
		}
		return object{"error": described}
	}
	if unknown, ok := hook.(*api.WebhookUnknown); ok {
		return object{"webhook": nil, "body": unknown.Body}
	}
	reply := object{"webhook": hook.Name(), "value": nil}
	if value := reflect.ValueOf(hook).Elem().FieldByName("Value"); value.IsValid() {
		reply["value"] = jsonOf(value)
	}
	return reply
}

func sign(l *line) object {
	options := &stone.WebhookOptions{Name: l.Name, ID: l.ID}
	if l.Timestamp != nil {
		options.Time = time.Unix(*l.Timestamp, 0)
	}
	header, err := api.SignWebhook(l.Body, l.Secret, options)
	if err != nil {
		return object{"error": describe(err)}
	}
	return object{"headers": lowerCased(header)}
}
