// This file has the types that the root package's VerifyWebhook and SignWebhook need.

package stone

import "time"

// WebhookOptions is for VerifyWebhook and SignWebhook, which also take nil.
type WebhookOptions struct {
	// Name is the one webhook to expect or to sign, such as "orders/order_paid".
	Name string

	// ID is the message's ID, for signing. It is random if empty.
	ID string

	// Time is when the message is sent, for signing. It is now if zero.
	Time time.Time
}

// SignatureError is a request that does not prove that it comes from the API.
type SignatureError struct {
	// Reason says what is wrong. It has neither the secret nor the right signature.
	Reason string
}

func (e *SignatureError) Error() string {
	return "the webhook is refused: " + e.Reason
}
