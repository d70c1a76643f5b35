package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest.BodyPublisher;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Encodes a route's argument as an HTTP request: its URL, headers and body. */
final class Outgoing {
    private static final String BYTES = "application/octet-stream";
    /** These headers describe a connection, which the JDK manages. */
    private static final List<String> CONNECTION_HEADERS = List.of(
            "Connection", "Expect", "Keep-Alive", "Proxy-Connection", "TE", "Trailer",
            "Transfer-Encoding", "Upgrade");

    final URI uri;
    /** The request's body, or null if there is none. */
    final Upload content;

    private final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private final StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    private final StringJoiner form = new StringJoiner("&");
    private final Multipart multipart;
    private final Route route;
    private final Transport transport;
    private final BodyPublisher body;
    private String path;
    /** The length that the caller gave for a stream, or -1. */
    private long declaredLength = -1;

    Outgoing(Transport transport, Route route, Object arg, Upload upload) {
        this.transport = transport;
        this.route = route;
        path = route.path;
        multipart = route.request.body == Route.Body.MULTIPART ? new Multipart() : null;
        headers.put("Accept", route.accept);
        headers.put("Accept-Encoding", route.downloads() ? "identity" : "gzip");

        JsonNode json = route.request.shape.encode(arg, new Writing(true, arg, pathKeys()));
        takeParameters(json);
        if (route.request.header != null) {
            headers.put(route.request.header, Json.ascii(json));
        }
        content = contentOf(route.request.key == null ? json : json.get(route.request.key), upload);
        body = content == null ? null : content.publisher();
        String base = transport.baseUrl == null ? route.baseUrl : transport.baseUrl;
        uri = Urls.join(base, path + query);

        transport.headers.forEach((name, value) -> put(headers, name, value));
        if (multipart != null) {
            headers.put("Content-Type", multipart.mediaType());
        }
        removeManagedHeaders();
        headers.keySet().forEach(Headers::checkName);
    }

    /** Returns the headers of one attempt. It gets the token each time, as that may change. */
    Map<String, String> headers() {
        Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        all.putAll(headers);
        if (transport.headers.keySet().stream().noneMatch("Authorization"::equalsIgnoreCase)) {
            for (Route.Scheme scheme : route.credentials) {
                String authorization = authorization(scheme);
                if (authorization != null) {
                    put(all, "Authorization", authorization);
                    break;
                }
            }
        }
        return all;
    }

    /** Returns the body to send. This may read a stream, so call it after every check. */
    BodyPublisher body() {
        try {
            return declaredLength < 0 ? body : content.withLength(declaredLength);
        } catch (IOException e) {
            throw new TransportException(route.name, "the upload failed: " + e, null, e);
        }
    }

    private static void put(Map<String, String> target, String name, String value) {
        try {
            target.put(name, Headers.trimmed(value));
        } catch (Fault fault) {
            throw fault.at(name);
        }
    }

    /**
     * Returns the {@code Authorization} header for a scheme, or null if the client has no such
     * credentials.
     */
    private String authorization(Route.Scheme scheme) {
        return switch (scheme) {
            case BEARER -> transport.token == null
                    ? null
                    : "Bearer " + Objects.requireNonNull(transport.token.get(), "token");
            case BASIC -> transport.app == null ? null : "Basic " + transport.app;
        };
    }

    /** Removes the headers that the JDK writes itself, and rejects a value that it would change. */
    private void removeManagedHeaders() {
        CONNECTION_HEADERS.forEach(headers::remove);
        String host = headers.remove("Host");
        if (host != null && !Hosts.isHeaderFor(uri, host)) {
            throw new Fault("must be the base URL's host and port").at("Host");
        }
        String length = headers.remove("Content-Length");
        if (length == null) {
            return;
        }
        if (!length.matches("[0-9]{1,18}")) {
            throw new Fault("must be a number of bytes").at("Content-Length");
        }
        long actual = body == null ? 0 : body.contentLength();
        if (actual < 0) {
            declaredLength = Long.parseLong(length);
        } else if (actual != Long.parseLong(length)) {
            throw new Fault("must be the body's length, " + actual).at("Content-Length");
        }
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
                // A parameter has no null, so a `json.WriteNull` field without a value is left out.
                if (value != null && !value.isNull()) {
                    addParameter(parameter, value);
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

    private void addParameter(Route.Parameter parameter, JsonNode value) {
        if (parameter.place == Route.Place.HEADER) {
            headers.put(parameter.name, Parameters.toHeader(value));
        } else if (parameter.place == Route.Place.PATH) {
            String text = String.join(",", Parameters.escaped(parameter, value));
            path = path.replace("{" + parameter.name + "}", text);
            if (text.isEmpty() || Urls.hasDotSegment(path)) {
                throw new Fault("must not be \"\", \".\" or \"..\", which would change the path");
            }
        } else if (parameter.place != Route.Place.QUERY && multipart != null) {
            multipart.add(parameter, value);
        } else {
            StringJoiner pairs = parameter.place == Route.Place.QUERY ? query : form;
            for (String text : Parameters.escaped(parameter, value)) {
                pairs.add(Urls.escape(parameter.name) + "=" + text);
            }
        }
    }

    private Upload contentOf(JsonNode json, Upload upload) {
        if (json == null) {
            return null;
        }
        return switch (route.request.body) {
            case NONE -> null;
            case JSON, FIELD -> withType(
                    route.request.mediaType, Upload.of(Values.utf8(Json.ascii(json))));
            case BYTES -> withType(BYTES, Upload.of(((BinaryNode) json).binaryValue()));
            case STREAM -> withType(BYTES, Objects.requireNonNull(upload, "content"));
            case FORM -> withType(
                    "application/x-www-form-urlencoded", Upload.of(Values.utf8(form.toString())));
            case MULTIPART -> Upload.of(multipart.finish());
        };
    }

    private Upload withType(String mediaType, Upload upload) {
        headers.putIfAbsent("Content-Type", mediaType);
        return upload;
    }
}
