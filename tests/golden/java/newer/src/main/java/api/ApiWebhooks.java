package api;

import api.desk.ClosedEvent;
import api.runtime.DecodeException;
import api.runtime.Route;
import api.runtime.WebhookReceiver;
import api.runtime.WebhookSignatureException;
import api.runtime.WebhookTable;
import java.time.Instant;
import java.util.Map;
import java.util.function.Function;

/** Verifies and signs the requests that the API sends to its webhooks. It needs no client. */
public final class ApiWebhooks {
    private static final WebhookReceiver<ApiWebhook> RECEIVER = new WebhookReceiver<>(
            ApiWebhook.Unknown::new, tags -> {
        tags.add(new WebhookTable.Webhook()
                .name("desk/closed")
                .signature(new WebhookTable.Signature().kind(WebhookTable.SignatureKind.STANDARD).header("webhook-signature").idHeader("webhook-id").timestampHeader("webhook-timestamp").tolerance(300))
                .selectors(
                new WebhookTable.Selector().name("type").text("\"ticket.closed\""))
                .message(() -> new Route.Message().codec(ClosedEvent.CODEC).body(Route.Body.JSON)),
                value -> new ApiWebhook.Closed(WebhookTable.argument(value)));
    });

    private ApiWebhooks() {}

    /**
     * Checks a request's signature, and returns the webhook that it is.
     *
     * @param body the bytes as they were received
     * @param headers the names in any case, each with a string, or a list or an array of strings
     * @throws WebhookSignatureException if the signature is missing, wrong or too old
     * @throws DecodeException if the request does not fit the spec
     * @throws IllegalArgumentException if the secret is empty or malformed
     */
    public static ApiWebhook verify(byte[] body, Map<String, ?> headers, String secret) {
        return RECEIVER.verify(body, headers, secret, null);
    }

    /** Like {@link #verify(byte[], Map, String)}, but accepts only the webhook with this name. */
    public static ApiWebhook verify(byte[] body, Map<String, ?> headers, String secret, String name) {
        return RECEIVER.verify(body, headers, secret, name);
    }

    /**
     * Like {@link #verify(byte[], Map, String)}, with a function such as a servlet request's
     * {@code getHeader}. It takes a name in lower case, and returns null for a missing header.
     */
    public static ApiWebhook verify(byte[] body, Function<String, String> headers, String secret) {
        return RECEIVER.verify(body, headers, secret, null);
    }

    /** Like {@link #verify(byte[], Function, String)}, but accepts only the webhook with this name. */
    public static ApiWebhook verify(
            byte[] body, Function<String, String> headers, String secret, String name) {
        return RECEIVER.verify(body, headers, secret, name);
    }

    /**
     * Returns the headers that sign a body, with a random id and the current time.
     *
     * @throws IllegalArgumentException if the secret is empty or malformed, or if the webhooks differ
     *     in their signatures
     */
    public static Map<String, String> sign(byte[] body, String secret) {
        return RECEIVER.sign(body, secret, null, null, null);
    }

    /** Like {@link #sign(byte[], String)}, for the webhook with this name. */
    public static Map<String, String> sign(byte[] body, String secret, String name) {
        return RECEIVER.sign(body, secret, name, null, null);
    }

    /** Like {@link #sign(byte[], String)}. Any of the name, the id and the time may be null. */
    public static Map<String, String> sign(
            byte[] body, String secret, String name, String id, Instant time) {
        return RECEIVER.sign(body, secret, name, id, time);
    }
}
