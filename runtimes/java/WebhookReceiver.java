package runtime;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Verifies and signs the requests to an API's webhooks. For generated code only.
 *
 * @param <W> the type of all the webhooks
 */
public final class WebhookReceiver<W> {
    private final Map<String, WebhookTable.Webhook> webhooks;
    private final Function<Bytes, W> unknown;

    public WebhookReceiver(Function<Bytes, W> unknown, WebhookTable.Part... parts) {
        this.unknown = unknown;
        WebhookTable table = new WebhookTable();
        for (WebhookTable.Part part : parts) {
            part.describe(table);
        }
        webhooks = table.byName;
    }

    public W verify(byte[] body, Map<String, ?> headers, String secret, String name) {
        return verify(body, WebhookRequest.lookupIn(headers), secret, name);
    }

    public W verify(byte[] body, Function<String, String> headers, String secret, String name) {
        WebhookRequest request = new WebhookRequest(body, headers);
        Collection<WebhookTable.Webhook> candidates = candidates(name);
        // Why each kind of signature is wrong, or null for one that is right.
        Map<WebhookSigner, String> problems = new LinkedHashMap<>();
        boolean hasUnsigned = false;
        for (WebhookTable.Webhook webhook : candidates) {
            hasUnsigned |= webhook.signer == null;
            if (webhook.signer != null && !problems.containsKey(webhook.signer)) {
                problems.put(webhook.signer, webhook.signer.problemWith(request, secret));
            }
        }
        boolean isVerified = problems.isEmpty() || problems.containsValue(null);
        if (!isVerified && !hasUnsigned) {
            throw refusal(problems, request);
        }
        WebhookTable.Webhook found = decoding(name, () -> select(candidates, request, name));
        if (found == null) {
            if (!isVerified) {
                throw refusal(problems, request);
            }
            return unknown.apply(decoding(null, () -> {
                if (request.json() == null) {
                    throw new Fault("must be JSON, but is empty");
                }
                return Bytes.of(body);
            }));
        }
        if (problems.get(found.signer) != null) {
            throw new WebhookSignatureException(problems.get(found.signer));
        }
        return Values.cast(
                decoding(found.name, () -> found.create.apply(request.read(found.message.get()))));
    }

    private static <T> T decoding(String name, Supplier<T> work) {
        try {
            return Fault.guardDepth(work);
        } catch (Fault fault) {
            throw new DecodeException(name, fault, null);
        }
    }

    private Collection<WebhookTable.Webhook> candidates(String name) {
        if (name != null && !webhooks.containsKey(name)) {
            throw new IllegalArgumentException(
                    "the webhook's name " + Json.mustBeOneOf(webhooks.keySet()));
        }
        return name == null ? webhooks.values() : List.of(webhooks.get(name));
    }

    /** Gives the reasons of the signatures that the request has, or of all if it has none. */
    private static WebhookSignatureException refusal(
            Map<WebhookSigner, String> problems, WebhookRequest request) {
        boolean hasAny = problems.keySet().stream().anyMatch(signer -> signer.isIn(request));
        return new WebhookSignatureException(problems.keySet().stream()
                .filter(signer -> !hasAny || signer.isIn(request))
                .map(problems::get)
                .distinct()
                .collect(Collectors.joining("; ")));
    }

    /** Returns the webhook with most constants, of those that fit, or null if none does. */
    private static WebhookTable.Webhook select(
            Collection<WebhookTable.Webhook> candidates, WebhookRequest request, String expected) {
        // A body that is not JSON is an error even if only headers tell the webhooks apart.
        request.json();
        List<WebhookTable.Webhook> best = new ArrayList<>();
        int most = 0;
        for (WebhookTable.Webhook webhook : candidates) {
            int count = webhook.selectors.size();
            if (count >= most && webhook.selectors.stream().allMatch(request::has)) {
                if (count > most) {
                    best.clear();
                    most = count;
                }
                best.add(webhook);
            }
        }
        if (best.size() > 1) {
            String names = best.stream().map(it -> it.name).collect(Collectors.joining(", "));
            throw new Fault("fits several webhooks, so give the name of the one to expect: "
                    + Fault.truncate(names));
        }
        if (best.isEmpty() && expected != null) {
            throw new Fault("does not have the constants of this webhook");
        }
        return best.isEmpty() ? null : best.get(0);
    }

    public Map<String, String> sign(
            byte[] body, String secret, String name, String id, Instant time) {
        Objects.requireNonNull(body, "body");
        List<WebhookSigner> signers =
                candidates(name).stream().map(webhook -> webhook.signer).distinct().toList();
        if (signers.size() > 1) {
            throw new IllegalArgumentException(
                    "the webhooks differ in their signatures, so give the name of one");
        }
        if (id != null && !Headers.isExact(id)) {
            throw new IllegalArgumentException(
                    "the id must be printable ASCII, not empty, and without spaces around it");
        }
        long seconds = (time == null ? Instant.now() : time).getEpochSecond();
        if (seconds < 0) {
            throw new IllegalArgumentException("the time must not be before 1970");
        }
        String usedId = id == null ? "msg_" + UUID.randomUUID() : id;
        return signers.get(0) == null
                ? Map.of()
                : Collections.unmodifiableMap(signers.get(0).sign(body, secret, usedId, seconds));
    }
}
