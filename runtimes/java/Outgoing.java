package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;

/** Encodes a route's argument as an HTTP request: its URL, headers and body. */
final class Outgoing {
    /** About 30 years. A much longer timeout would overflow a count of nanoseconds. */
    private static final double MAX_TIMEOUT_SECONDS = 1e9;

    final URI uri;
    /** The default headers, and those of the argument's fields. */
    final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    /** The argument's cookies, each as {@code name=value}. */
    final List<String> cookies = new ArrayList<>();
    /** The request's body, or null if there is none. */
    final Content content;
    /** The body's length, or -1 if it is not known. */
    final long length;
    /** The form that the body is, or null. */
    final Multipart multipart;
    final Duration timeout;

    private final StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    private final StringJoiner form = new StringJoiner("&");
    private final Route route;
    private String path;

    Outgoing(Transport transport, Route route, Object arg, Upload upload) {
        this.route = route;
        path = route.path;
        multipart = route.request.body == Route.Body.MULTIPART ? new Multipart() : null;
        headers.put("Accept", route.accept);
        boolean isStreamed = route.streamsAnyResult() || route.response.stream != null;
        headers.put("Accept-Encoding", isStreamed ? "identity" : "gzip");
        if (route.idempotencyKey != null) {
            headers.put(route.idempotencyKey, UUID.randomUUID().toString());
        }

        JsonNode json = route.request.shape.encode(arg, new Writing(true, arg, pathKeys()));
        timeout = timeoutOf(route.timeout, json, transport.timeout);
        takeParameters(json);
        String key = route.request.key;
        if (route.request.header != null) {
            headers.put(route.request.header, Json.ascii(json));
        }
        try {
            content = contentOf(key == null ? json : json.get(key), upload);
            length = content == null ? 0 : content.length();
        } catch (IOException e) {
            throw new Fault("must be a file that exists (" + e + ")")
                    .at(key == null ? "content" : key);
        } catch (Fault fault) {
            throw key == null ? fault : fault.at(key);
        }
        uri = Urls.join(transport.baseUrlOr(route.baseUrl), path + query);
    }

    private static Duration timeoutOf(Route.Timeout own, JsonNode arg, Duration clients) {
        if (own == null) {
            return clients;
        }
        double added = own.key == null ? 0 : Math.max(0, arg.path(own.key).asDouble(own.unset));
        double seconds = Math.min(own.seconds + added, MAX_TIMEOUT_SECONDS);
        Duration routes = Duration.ofNanos((long) (seconds * 1e9));
        return routes.compareTo(clients) > 0 ? routes : clients;
    }

    private Set<String> pathKeys() {
        return route.request.parameters.stream()
                .filter(parameter -> parameter.place == Route.Place.PATH)
                .map(parameter -> parameter.key)
                .collect(Collectors.toSet());
    }

    /** Moves the parameters from the argument's JSON to their places in the request. */
    private void takeParameters(JsonNode json) {
        for (Route.Parameter parameter : route.request.parameters) {
            try {
                JsonNode value = json.get(parameter.key);
                // Only a cleared field sends its null. A `json.WriteNull` one is left out.
                if (value == null || (value.isNull() && !parameter.isClearable)) {
                    continue;
                }
                if (parameter.encoding == Route.Encoding.JSON) {
                    addParameter(parameter, parameter.name, TextNode.valueOf(Json.text(value)));
                } else if (parameter.encoding == Route.Encoding.DEEP) {
                    Parameters.flatten(
                            parameter.name, value,
                            (name, single) -> addParameter(parameter, name, single));
                } else {
                    addParameter(parameter, parameter.name, value);
                }
            } catch (Fault fault) {
                throw fault.at(parameter.key);
            }
        }
        // Keys are removed only after the loop above, because two parameters may share a key.
        for (Route.Parameter parameter : route.request.parameters) {
            ((ObjectNode) json).remove(parameter.key);
        }
    }

    private void addParameter(Route.Parameter parameter, String name, JsonNode value) {
        if (parameter.place == Route.Place.HEADER) {
            headers.put(name, Parameters.toHeader(value));
        } else if (parameter.place == Route.Place.COOKIE) {
            Parameters.escaped(parameter, value).forEach(text -> cookies.add(name + "=" + text));
        } else if (parameter.place == Route.Place.PATH) {
            String text = String.join(",", Parameters.escaped(parameter, value));
            path = path.replace("{" + name + "}", text);
            if (text.isEmpty() || Urls.hasDotSegment(path)) {
                throw new Fault("must not be \"\", \".\" or \"..\", which would change the path");
            }
        } else if (parameter.place != Route.Place.QUERY && multipart != null) {
            multipart.add(parameter, name, value);
        } else {
            StringJoiner pairs = parameter.place == Route.Place.QUERY ? query : form;
            for (String text : Parameters.escaped(parameter, value)) {
                pairs.add(Urls.escape(name) + "=" + text);
            }
        }
    }

    private Content contentOf(JsonNode json, Upload upload) throws IOException {
        if (json == null || (json.isNull() && route.request.body.isRaw())) {
            return null;
        }
        return switch (route.request.body) {
            case NONE, EVENTS, LINES -> null;
            case JSON, FIELD -> withType(Route.JSON, Values.utf8(Json.ascii(json)));
            case TEXT -> withType("text/plain", Values.utf8(json.asText()));
            case BYTES -> withType(Route.BYTES, ((BinaryNode) json).binaryValue());
            case FILE -> contentOf(FileShape.fileIn(json));
            case STREAM -> withType(Route.BYTES, Objects.requireNonNull(upload, "content").content);
            case FORM -> withType(Route.FORM, Values.utf8(form.toString()));
            case MULTIPART -> multipart.finish();
        };
    }

    private Content contentOf(HttpFile file) {
        file.mediaType()
                .ifPresent(type -> headers.putIfAbsent("Content-Type", Headers.trimmed(type)));
        file.name().filter(name -> !name.isEmpty())
                .ifPresent(
                        name -> headers.putIfAbsent("Content-Disposition", Disposition.of(name)));
        return withType(Route.BYTES, FileShape.contentOf(file));
    }

    private Content withType(String usual, byte[] body) {
        return withType(usual, Content.of(body));
    }

    private Content withType(String usual, Content body) {
        headers.putIfAbsent(
                "Content-Type", Objects.requireNonNullElse(route.request.mediaType, usual));
        return body;
    }
}
