package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.net.http.HttpHeaders;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Decodes an HTTP response into the route's result, or into an exception. */
final class Responses {
    /** HTTP's date format, and two obsolete ones that clients must still accept. */
    private static final List<DateTimeFormatter> DATE_FORMATS = List.of(
            DateTimeFormatter.RFC_1123_DATE_TIME,
            DateTimeFormatter.ofPattern("EEEE, dd-MMM-yy HH:mm:ss 'GMT'", Locale.US)
                    .withZone(ZoneOffset.UTC),
            DateTimeFormatter.ofPattern("EEE MMM ppd HH:mm:ss yyyy", Locale.US)
                    .withZone(ZoneOffset.UTC));

    private Responses() {}

    /**
     * Decodes a successful response, whose body is a {@code byte[]}, or an {@link Incoming} for a
     * download.
     */
    static Object result(Route route, HttpResponse<Object> response) {
        Incoming content = response.body() instanceof Incoming incoming ? incoming : null;
        byte[] bytes = content == null ? (byte[]) response.body() : new byte[0];
        try {
            Object result = route.response.shape.decode(
                    jsonOf(route.response, response.headers(), bytes), Reading.LENIENT);
            return content == null ? result : new Download<>(result, response.headers(), content);
        } catch (Fault fault) {
            if (content != null) {
                content.close();
            }
            throw new DecodeException(route.name, fault, replyOf(response, bytes));
        }
    }

    private static Reply replyOf(HttpResponse<?> response, byte[] bytes) {
        return new Reply(
                response.statusCode(),
                response.headers(),
                new String(bytes, StandardCharsets.UTF_8));
    }

    /** Assembles the result's JSON from the response's headers and body. */
    private static JsonNode jsonOf(Route.Message message, HttpHeaders headers, byte[] bytes) {
        if (message.header != null) {
            String text = headers.firstValue(message.header)
                    .orElseThrow(() -> new Fault("must be sent in the header " + message.header));
            // The JDK decodes a header's bytes as Latin-1, but JSON is UTF-8.
            return Json.parse(text.getBytes(StandardCharsets.ISO_8859_1));
        }
        boolean isJson = message.body == Route.Body.JSON || message.body == Route.Body.FIELD;
        if (message.key == null && message.parameters.isEmpty()) {
            return isJson ? Json.parse(bytes) : Json.object();
        }
        ObjectNode json = Json.object();
        if (message.body == Route.Body.BYTES) {
            json.put(message.key, bytes);
        } else if (isJson && bytes.length > 0) {
            json = message.key == null
                    ? Json.expectObject(Json.parse(bytes))
                    : json.set(message.key, Json.parse(bytes));
        }
        for (Route.Parameter parameter : message.parameters) {
            List<String> found = headers.allValues(parameter.name);
            if (found.isEmpty()) {
                json.remove(parameter.key);
            } else {
                json.set(parameter.key, fromHeader(parameter, String.join(", ", found)));
            }
        }
        return json;
    }

    private static JsonNode fromHeader(Route.Parameter parameter, String text) {
        if (parameter.join == null) {
            return parseItem(parameter, text);
        }
        ArrayNode items = JsonNodeFactory.instance.arrayNode();
        for (String part :
                text.isEmpty() ? new String[0] : text.split(Pattern.quote(parameter.join), -1)) {
            items.add(parseItem(parameter, part.strip()));
        }
        return items;
    }

    private static JsonNode parseItem(Route.Parameter parameter, String text) {
        JsonNode literal = parameter.isLiteral ? parseIfJson(text) : MissingNode.getInstance();
        return literal.isMissingNode() ? TextNode.valueOf(text) : literal;
    }

    /**
     * Returns a missing node if the text is not JSON. Error responses are often HTML from a proxy,
     * or plain text from a server.
     */
    private static JsonNode parseIfJson(String text) {
        try {
            return Json.parse(text);
        } catch (Fault fault) {
            return MissingNode.getInstance();
        }
    }

    /**
     * Returns the route's own error if the response contains one, or else an {@link HttpException}.
     */
    static ApiException failure(Route route, HttpResponse<Object> response) {
        Reply reply = replyOf(response, (byte[]) response.body());
        JsonNode json = parseIfJson(reply.body());
        Route.Failure failure = route.failure;
        JsonNode error = failure.isWrapped ? json.path("error") : json;
        if (error.isMissingNode() || !failure.statuses.contains(reply.status())) {
            return new HttpException(route.name, reply, retryAfter(reply));
        }
        try {
            Object value = failure.shape.decode(error, Reading.LENIENT);
            JsonNode userMessage =
                    failure.isWrapped ? json.path("user_message") : MissingNode.getInstance();
            String text =
                    (userMessage.isObject() ? userMessage.path("text") : userMessage).textValue();
            return failure.exception.apply(
                    new RouteException.Details(route.name, failure.shape, value, text, reply));
        } catch (Fault fault) {
            return new HttpException(route.name, reply, retryAfter(reply));
        }
    }

    /** Returns how long the server asked the client to wait, or null if it did not. */
    static Duration retryAfter(Reply reply) {
        String text = reply.headers().firstValue("Retry-After")
                .orElseGet(() ->
                        parseIfJson(reply.body()).path("error").path("retry_after").asText());
        if (text.matches("\\d+(\\.\\d+)?")) {
            return Duration.ofMillis((long) (Double.parseDouble(text) * 1000));
        }
        for (DateTimeFormatter format : DATE_FORMATS) {
            try {
                Duration wait = Duration.between(
                        Instant.now(), ZonedDateTime.parse(text, format).toInstant());
                return wait.isNegative() ? Duration.ZERO : wait;
            } catch (DateTimeException e) {
                // Try the next format.
            }
        }
        return null;
    }
}
