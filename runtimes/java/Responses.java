package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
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
import java.util.Optional;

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
        if (response.body() instanceof Incoming body) {
            return download(route, response, body);
        }
        byte[] bytes = (byte[]) response.body();
        try {
            if (route.response.body != Route.Body.NONE) {
                bytes = decompress(route, response, Integer.MAX_VALUE);
            }
            return decode(route.response, response.headers(), bytes);
        } catch (Fault fault) {
            throw new DecodeException(route.name, fault, replyOf(response, bytes));
        }
    }

    private static Download<?> download(Route route, HttpResponse<?> response, Incoming body) {
        HttpHeaders headers = response.headers();
        Reply reply = replyOf(response, new byte[0]);
        boolean isEmpty = response.statusCode() == 204
                || headers.allValues("Content-Length").contains("0");
        try {
            List<String> codings = isEmpty ? List.of() : Inflating.codingsOf(headers);
            return new Download<>(
                    decode(route.response, headers, new byte[0]),
                    headers,
                    body,
                    Inflating.decode(body, codings, route.name, reply));
        } catch (Fault fault) {
            body.close();
            throw new DecodeException(route.name, fault, reply);
        }
    }

    /**
     * Returns the body without its content codings, cut off at about {@code limit} bytes. Throws a
     * {@link Fault} for an unknown coding, and a {@link TransportException} for corrupt data.
     */
    private static byte[] decompress(Route route, HttpResponse<?> response, int limit) {
        byte[] body = (byte[]) response.body();
        List<String> codings =
                body.length == 0 ? List.of() : Inflating.codingsOf(response.headers());
        if (codings.isEmpty()) {
            return body;
        }
        Reply reply = replyOf(response, new byte[0]);
        ByteArrayOutputStream decoded = new ByteArrayOutputStream();
        byte[] chunk = new byte[8192];
        try (InputStream in =
                Inflating.decode(new ByteArrayInputStream(body), codings, route.name, reply)) {
            int count;
            while (decoded.size() < limit && (count = in.read(chunk)) >= 0) {
                decoded.write(chunk, 0, count);
            }
        } catch (IOException e) {
            // A body that has reached the limit ends early because the client stopped reading it.
            if (body.length < limit) {
                throw (TransportException) e.getCause();
            }
        }
        return decoded.toByteArray();
    }

    private static Object decode(Route.Message message, HttpHeaders headers, byte[] bytes) {
        return Fault.guardDepth(
                () -> message.shape.decode(jsonOf(message, headers, bytes), Reading.RESPONSE));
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
            return Json.parse(Headers.text(headers, message.header)
                    .orElseThrow(() -> new Fault("must be sent in the header " + message.header)));
        }
        boolean isJson = message.body == Route.Body.JSON || message.body == Route.Body.FIELD;
        if (isJson && bytes.length == 0 && message.shape.isNullable()) {
            return NullNode.instance;
        }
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
            Optional<String> text = Headers.text(headers, parameter.name);
            if (text.isEmpty()) {
                json.remove(parameter.key);
            } else {
                json.set(parameter.key, Parameters.fromHeader(parameter, text.get()));
            }
        }
        return json;
    }

    /**
     * Returns the route's own error if the response contains one, or else an {@link HttpException}.
     */
    static ApiException failure(Route route, HttpResponse<Object> response) {
        byte[] bytes;
        try {
            bytes = decompress(route, response, Attempt.MAX_ERROR_BYTES);
        } catch (Fault unknownCoding) {
            return httpException(route, replyOf(response, (byte[]) response.body()));
        }
        Reply reply = replyOf(response, bytes);
        Route.Failure failure = route.failure;
        if (!failure.statuses.contains(reply.status())) {
            return httpException(route, reply);
        }
        // The body is often HTML from a proxy, or plain text from a server.
        JsonNode json = Json.orMissing(() -> Json.parse(bytes));
        Object error;
        try {
            error = Fault.guardDepth(() -> decodeError(
                    failure.shape, failure.isWrapped ? json.path("error") : json, reply.status()));
        } catch (Fault fault) {
            return httpException(route, reply);
        }
        JsonNode userMessage =
                failure.isWrapped ? json.path("user_message") : MissingNode.getInstance();
        String text = (userMessage.isObject() ? userMessage.path("text") : userMessage).textValue();
        return failure.exception.apply(
                new RouteException.Details(route.name, failure.shape, error, text, reply));
    }

    private static Object decodeError(Shape shape, JsonNode json, int status) {
        if (Containers.unwrap(shape) instanceof Untagged union) {
            Object error = union.decodeError(json, status)
                    .orElseThrow(() -> new Fault("must fit a member that has its status"));
            return shape.isNullable() ? Optional.of(error) : error;
        }
        if (json.isMissingNode()) {
            throw new Fault("must be JSON");
        }
        return shape.decode(json, Reading.RESPONSE);
    }

    private static HttpException httpException(Route route, Reply reply) {
        return new HttpException(route.name, reply, retryAfter(reply));
    }

    /** Returns how long the server asked the client to wait, or null if it did not. */
    static Duration retryAfter(Reply reply) {
        String text = reply.headers().firstValue("Retry-After")
                .orElseGet(() -> Json.orMissing(() -> Json.parse(reply.body()))
                        .path("error").path("retry_after").asText());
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
