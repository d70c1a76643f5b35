package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.POJONode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpHeaders;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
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
import java.util.function.Function;

/** Decodes an HTTP response into the route's result. */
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
     * download, a file or a stream.
     */
    static Object result(Received received) {
        Route route = received.route();
        HttpResponse<Object> response = received.response();
        if (response.body() instanceof Incoming body) {
            return streamed(received, body);
        }
        byte[] bytes = (byte[]) response.body();
        try {
            Route.Message message = route.resultWith(response.statusCode());
            if (message == null) {
                throw new Fault("has the status " + response.statusCode() + ", which no tag has");
            }
            if (message.body != Route.Body.NONE) {
                bytes = decompress(route.name, response, Integer.MAX_VALUE);
            }
            return decode(route, response, bytes, null);
        } catch (Fault fault) {
            throw new DecodeException(route.name, fault, replyOf(response, bytes));
        }
    }

    /** True if the status or the method rules a body out. */
    static boolean hasNoContent(Route route, HttpResponse<?> response) {
        return response.statusCode() == 204
                || response.statusCode() == 304
                || route.method.equals("HEAD");
    }

    private static Object streamed(Received received, Incoming body) {
        Route route = received.route();
        HttpResponse<?> response = received.response();
        HttpHeaders headers = response.headers();
        Reply reply = replyOf(response, new byte[0]);
        boolean isEmpty =
                hasNoContent(route, response) || headers.allValues("Content-Length").contains("0");
        try {
            Route.Message message = route.response;
            if (message.stream != null) {
                JsonNode json = assemble(
                        message, name -> Headers.text(headers, name),
                        message.stream.open(received));
                return message.shape.decode(json, Reading.RESPONSE);
            }
            List<String> codings = isEmpty ? List.of() : Inflating.codingsOf(headers);
            InputStream content = Inflating.decode(body, codings, route.name, reply);
            if (route.downloads()) {
                Object result = decode(route, response, new byte[0], null);
                return new Download<>(result, headers, body, content);
            }
            // An empty file needs no connection, and may be decoded as null and never closed.
            Content file = isEmpty
                    ? null
                    : Content.of(content, codings.isEmpty() ? lengthOf(headers) : -1);
            return decode(route, response, new byte[0], file);
        } catch (Fault fault) {
            body.close();
            throw new DecodeException(route.name, fault, reply);
        }
    }

    private static long lengthOf(HttpHeaders headers) {
        return headers.firstValue("Content-Length")
                .filter(text -> text.matches("[0-9]{1,18}"))
                .map(Long::parseLong)
                .orElse(-1L);
    }

    /**
     * Returns the body without its content codings, cut off at about {@code limit} bytes. Throws a
     * {@link Fault} for an unknown coding, and a {@link TransportException} for corrupt data.
     */
    static byte[] decompress(String route, HttpResponse<?> response, int limit) {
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
                Inflating.decode(new ByteArrayInputStream(body), codings, route, reply)) {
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

    private static Object decode(
            Route route, HttpResponse<?> response, byte[] bytes, Content file) {
        Route.Case named = Route.Case.find(route.results, response.statusCode());
        return Fault.guardDepth(() -> {
            JsonNode json = jsonOf(
                    route.resultWith(response.statusCode()), response.headers(), bytes, file);
            return route.response.shape.decode(
                    named == null ? json : named.withTag(json), Reading.RESPONSE);
        });
    }

    static Reply replyOf(HttpResponse<?> response, byte[] bytes) {
        return new Reply(
                response.statusCode(),
                response.headers(),
                new String(bytes, StandardCharsets.UTF_8));
    }

    /**
     * Assembles a value's JSON from the response's headers and body. The body is {@code file} if
     * that is not null, and otherwise {@code bytes}.
     */
    static JsonNode jsonOf(Route.Message message, HttpHeaders headers, byte[] bytes, Content file) {
        if (message.header != null) {
            return Json.parse(Headers.text(headers, message.header)
                    .orElseThrow(() -> new Fault("must be sent in the header " + message.header)));
        }
        boolean isEmpty = bytes.length == 0 && file == null;
        JsonNode body = null;
        if (message.body.isRaw()) {
            boolean isNull = isEmpty && message.isWholeValue() && message.shape.isNullable();
            body = isNull ? NullNode.instance : rawJson(message.body, headers, bytes, file);
        } else if (message.body.isJson() && !isEmpty) {
            body = Json.parse(bytes);
        }
        return assemble(message, name -> Headers.text(headers, name), body);
    }

    /** Assembles a value's JSON from the headers and the body's JSON, which may be null. */
    static JsonNode assemble(
            Route.Message message, Function<String, Optional<String>> headers, JsonNode body) {
        if (body == null && message.body.isJson()) {
            if (message.shape.isNullable()) {
                return NullNode.instance;
            }
            if (message.isWholeValue()) {
                throw new Fault("must be JSON, but is empty");
            }
        }
        if (message.isWholeValue()) {
            return body == null ? Json.object() : body;
        }
        ObjectNode json = Json.object();
        if (body != null) {
            json = message.key == null ? Json.expectObject(body) : json.set(message.key, body);
        }
        for (Route.Parameter parameter : message.parameters) {
            Optional<String> text = headers.apply(parameter.name);
            if (text.isEmpty()) {
                json.remove(parameter.key);
            } else {
                json.set(
                        parameter.key, Parameters.fromHeader(parameter, message.shape, text.get()));
            }
        }
        return json;
    }

    private static JsonNode rawJson(
            Route.Body body, HttpHeaders headers, byte[] bytes, Content file) {
        if (body == Route.Body.FILE) {
            return new POJONode(new HttpFile(
                    file == null ? Content.of(bytes) : file,
                    Disposition.nameIn(headers),
                    Headers.text(headers, "Content-Type").orElse(null)));
        }
        if (body == Route.Body.BYTES) {
            return BinaryNode.valueOf(bytes);
        }
        String charset = Headers.parameters(headers, "Content-Type").get("charset");
        if ("iso-8859-1".equalsIgnoreCase(charset)) {
            return TextNode.valueOf(new String(bytes, StandardCharsets.ISO_8859_1));
        }
        try {
            return TextNode.valueOf(
                    StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
        } catch (CharacterCodingException e) {
            throw new Fault("must be text in UTF-8");
        }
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
