package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Encodes a route's argument as an HTTP request: its URL, headers and body. */
final class Outgoing {
    private static final Pattern HEADER_VALUE = Pattern.compile("[\\t -~]*");

    final URI uri;
    /** The request body, or null if there is none. */
    final BodyPublisher body;

    private final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private final StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    private final List<Map.Entry<String, JsonNode>> form = new ArrayList<>();
    private final Route route;
    private final Transport transport;
    private String path;

    Outgoing(Transport transport, Route route, Object arg, Upload upload) {
        this.transport = transport;
        this.route = route;
        path = route.path;
        JsonNode json = route.request.shape.encode(arg);
        for (Route.Parameter parameter : route.request.parameters) {
            JsonNode value = json.get(parameter.key);
            try {
                if (value != null) {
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
        if (route.request.header != null) {
            headers.put(route.request.header, Json.ascii(json));
        }
        body = bodyOf(route.request.key == null ? json : json.get(route.request.key), upload);
        uri = resolve(transport.baseUrl == null ? route.baseUrl : transport.baseUrl);
    }

    /**
     * Builds the request for one attempt. It gets the token each time, as that may have changed.
     */
    HttpRequest.Builder newRequest() {
        Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        all.putAll(headers);
        for (Route.Scheme scheme : route.credentials) {
            String authorization = authorization(scheme);
            if (authorization != null) {
                all.put("Authorization", authorization);
                break;
            }
        }
        all.putAll(transport.headers);
        HttpRequest.Builder request = HttpRequest.newBuilder(uri);
        if (uri.getScheme().equalsIgnoreCase("http")) {
            // Many servers mishandle the JDK's offer to upgrade plain HTTP.
            request.version(HttpClient.Version.HTTP_1_1);
        }
        all.forEach((name, value) -> {
            try {
                request.header(name, headerValue(value));
            } catch (Fault fault) {
                throw fault.at(name);
            } catch (IllegalArgumentException e) {
                throw new Fault("is not a header that can be set").at(name);
            }
        });
        return request;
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

    /** Checks a header's value. The error omits the value, because it may be a credential. */
    private static String headerValue(String value) {
        if (!HEADER_VALUE.matcher(value).matches()) {
            throw new Fault("must be ASCII without a line break, as it is a header");
        }
        return value;
    }

    private void addParameter(Route.Parameter parameter, JsonNode value) {
        List<String> texts = new ArrayList<>();
        for (JsonNode item : value.isArray() ? value : List.of(value)) {
            if (parameter.place == Route.Place.FORM || parameter.place == Route.Place.FILE) {
                form.add(Map.entry(parameter.name, item));
            } else if (parameter.join != null && textOf(item).contains(parameter.join)) {
                throw new Fault(
                        "must not contain \"" + parameter.join + "\", which separates the items")
                        .at(texts.size());
            } else {
                texts.add(textOf(item));
            }
        }
        for (String text :
                parameter.join == null ? texts : List.of(String.join(parameter.join, texts))) {
            if (parameter.place == Route.Place.HEADER) {
                headers.put(parameter.name, headerValue(text));
            } else if (parameter.place == Route.Place.QUERY) {
                query.add(escape(parameter.name) + "=" + escape(text));
            } else if (parameter.place == Route.Place.PATH) {
                if ("..".startsWith(text)) {
                    throw new Fault(
                            "must not be \"\", \".\" or \"..\", which would change the path");
                }
                path = path.replace("{" + parameter.name + "}", escape(text));
            }
        }
    }

    /**
     * Returns a parameter's value as text. An object can only be a void tag, so it gives its name.
     */
    private static String textOf(JsonNode json) {
        return json.isObject() && !json.isEmpty() ? json.elements().next().asText() : json.asText();
    }

    private static String escape(String text) {
        if (!StandardCharsets.UTF_8.newEncoder().canEncode(text)) {
            throw new Fault("must be well-formed Unicode");
        }
        return URLEncoder.encode(text, StandardCharsets.UTF_8).replace("+", "%20");
    }

    private BodyPublisher bodyOf(JsonNode json, Upload upload) {
        if (json == null) {
            return null;
        }
        return switch (route.request.body) {
            case NONE -> null;
            case JSON, FIELD ->
                    withContentType("application/json", BodyPublishers.ofString(Json.ascii(json)));
            case BYTES -> withContentType(
                    "application/octet-stream",
                    BodyPublishers.ofByteArray(((BinaryNode) json).binaryValue()));
            case STREAM -> withContentType(
                    "application/octet-stream",
                    Objects.requireNonNull(upload, "content").publisher);
            case FORM -> withContentType("application/x-www-form-urlencoded", urlEncodedForm());
            case MULTIPART -> multipart();
        };
    }

    private BodyPublisher withContentType(String type, BodyPublisher publisher) {
        headers.put("Content-Type", type);
        return publisher;
    }

    private BodyPublisher urlEncodedForm() {
        return BodyPublishers.ofString(form.stream()
                .map(field -> escape(field.getKey()) + "=" + escape(textOf(field.getValue())))
                .collect(Collectors.joining("&")));
    }

    private BodyPublisher multipart() {
        String boundary = UUID.randomUUID().toString();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Consumer<String> print = text -> out.writeBytes(text.getBytes(StandardCharsets.UTF_8));
        for (Map.Entry<String, JsonNode> field : form) {
            String name =
                    field.getKey().replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A");
            print.accept(
                    "--" + boundary + "\r\nContent-Disposition: form-data; name=\"" + name + "\"");
            if (field.getValue() instanceof BinaryNode file) {
                print.accept("; filename=\"" + name
                        + "\"\r\nContent-Type: application/octet-stream\r\n\r\n");
                out.writeBytes(file.binaryValue());
            } else {
                print.accept("\r\n\r\n" + textOf(field.getValue()));
            }
            print.accept("\r\n");
        }
        print.accept("--" + boundary + "--\r\n");
        return withContentType(
                "multipart/form-data; boundary=" + boundary,
                BodyPublishers.ofByteArray(out.toByteArray()));
    }

    /** Builds the full URL. The error omits the URL, because it may contain a password. */
    private URI resolve(String base) {
        if (base == null) {
            throw new Fault("must be given to the client's builder").at("baseUrl");
        }
        Fault invalid = new Fault("must be an http or https URL without a query or credentials")
                .at("baseUrl");
        try {
            URI url = new URI(base.replaceAll("/+$", "") + path + query);
            if (!base.matches("(?i)https?://[^?#]+")
                    || url.getHost() == null
                    || url.getRawUserInfo() != null) {
                throw invalid;
            }
            return url;
        } catch (URISyntaxException e) {
            throw invalid;
        }
    }
}
