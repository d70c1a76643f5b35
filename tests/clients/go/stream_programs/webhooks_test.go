package programs

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	api "example.com/client"
	"example.com/client/stone"
)

const secret = "whsec_c2l4dGVlbiBieXRlIGtleQ=="

// receive signs body as the webhook name, and verifies it as that.
func receive(name, body string) (api.Webhook, error) {
	options := &stone.WebhookOptions{Name: name}
	header := must(api.SignWebhook([]byte(body), secret, options))
	return api.VerifyWebhook([]byte(body), header, secret, options)
}

func TestNamesThatCollideHaveTheirNamespace(t *testing.T) {
	names := func(hooks ...api.Webhook) (all []string) {
		for _, hook := range hooks {
			all = append(all, hook.Name())
		}
		return all
	}
	got := names(&api.WebhookHooksPing{}, &api.WebhookOddPing2{}, &api.WebhookOddPing{}, &api.WebhookOddUnknown{})
	want(t, fmt.Sprint(got), "[hooks/ping odd/ping odd/odd_ping odd/unknown]")
}

func TestArgumentsOfEveryShape(t *testing.T) {
	want(t, must(receive("odd/odd_ping", `["a"]`)).(*api.WebhookOddPing).Value[0], "a")
	want(t, must(receive("odd/nothing/at_all:2", "")).Name(), (&api.WebhookNothingAtAllV2{}).Name())
	hook := must(api.VerifyWebhook([]byte(`{"kind": "a \u0022quoted\" name"}`), nil, "", nil))
	want(t, hook.Name(), "odd/unknown")
	hook = must(api.VerifyWebhook(nil, map[string][]string{"x-event": {"ping"}}, "", nil))
	want(t, hook.Name(), "odd/ping")
	_, err := receive("odd/odd_ping", "")
	want(t, errors.As(err, new(*stone.DecodeError)), true)
}

func TestNoErrorHasTheSecretOrTheRightSignature(t *testing.T) {
	body, options := []byte(`{"type": "invoice.paid"}`), &stone.WebhookOptions{Name: "hooks/invoice_paid"}
	header := must(api.SignWebhook(body, secret, options))
	_, right, _ := strings.Cut(header.Get("Stripe-Signature"), "v1=")
	forged := http.Header{"Stripe-Signature": {strings.Replace(header.Get("Stripe-Signature"), right, "00", 1)}}
	for _, header := range []http.Header{header, forged} {
		hook, err := api.VerifyWebhook(body, header, secret, options)
		shown := fmt.Sprintf("%v %#v", err, err)
		want(t, hook == nil && err != nil, true)
		want(t, strings.Contains(shown, right) || strings.Contains(shown, secret), false)
	}
	options.Time = time.Unix(-1, 0)
	_, err := api.SignWebhook(body, secret, options)
	want(t, errors.As(err, new(*stone.ValidationError)), true)
}
