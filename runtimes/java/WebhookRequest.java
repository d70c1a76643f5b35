package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** The body and the headers of a request to a webhook. */
final class WebhookRequest {
    final byte[] body;
    /** Takes a name in lower case, and returns null for a header that the request lacks. */
    private final Function<String, String> headers;
    private JsonNode json;

    WebhookRequest(byte[] body, Function<String, String> headers) {
        this.body = Objects.requireNonNull(body, "body");
        this.headers = Objects.requireNonNull(headers, "headers");
    }

    /** Returns a lookup in a map whose values are strings, or lists or arrays of strings. */
    static Function<String, String> lookupIn(Map<String, ?> headers) {
        Map<String, String> all = new HashMap<>();
        headers.forEach((name, value) -> {
            if (name == null || value == null) {
                return;
            }
            for (String line : linesOf(value)) {
                all.merge(name.toLowerCase(Locale.ROOT), line, (one, two) -> one + ", " + two);
            }
        });
        return all::get;
    }

    private static List<String> linesOf(Object value) {
        Object items = value instanceof Object[] array ? Arrays.asList(array) : value;
        List<String> lines = new ArrayList<>();
        for (Object item : items instanceof Iterable<?> several ? several : List.of(items)) {
            if (!(item instanceof CharSequence line)) {
                throw new IllegalArgumentException("a header must be a string or a list of them");
            }
            lines.add(line.toString());
        }
        return lines;
    }

    Optional<String> header(String name) {
        return Optional.ofNullable(headers.apply(name.toLowerCase(Locale.ROOT)))
                .map(text -> Headers.decode(text.trim()));
    }

    /** Returns the parsed body, or null if it is empty. Throws a Fault if it is not JSON. */
    JsonNode json() {
        if (json == null && body.length > 0) {
            json = Json.parse(body);
        }
        return json;
    }

    boolean has(WebhookTable.Selector selector) {
        if (selector.isHeader) {
            return header(selector.name).filter(selector.text::equals).isPresent();
        }
        JsonNode found = json() == null ? null : json().get(selector.name);
        return found != null && selector.constant().hasValue(found);
    }

    /** Decodes a webhook's argument, as a response would be. */
    Object read(Route.Message message) {
        JsonNode own = message.body == Route.Body.NONE ? null : json();
        return message.shape.decode(
                Responses.assemble(message, this::header, own), Reading.RESPONSE);
    }
}
