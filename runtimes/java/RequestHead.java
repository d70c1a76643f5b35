package runtime;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The URL and the headers of a call, and what its credentials and hooks add for each attempt. */
final class RequestHead {
    /** These headers describe a connection, which the JDK manages. */
    private static final List<String> CONNECTION_HEADERS = List.of(
            "Connection", "Expect", "Keep-Alive", "Proxy-Connection", "TE", "Trailer",
            "Transfer-Encoding", "Upgrade");

    private final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private final Transport transport;
    private final Route route;
    private final Outgoing outgoing;
    /** The body's length, or the one that the caller gave for a stream, or -1. */
    private long length;

    RequestHead(Transport transport, Route route, Outgoing outgoing) {
        this.transport = transport;
        this.route = route;
        this.outgoing = outgoing;
        length = outgoing.length;
        headers.putAll(outgoing.headers);
        if (route.takesCredentials()) {
            transport.headerSettings.forEach((name, text) -> put(headers, name, text.get()));
        }
        transport.headers.forEach((name, value) -> put(headers, name, value));
        settle(headers);
    }

    /** Returns a copy in which one header is added or replaced. */
    RequestHead with(String name, String value) {
        RequestHead copy = new RequestHead(transport, route, outgoing);
        put(copy.headers, name, value);
        return copy;
    }

    long length() {
        return length;
    }

    /** Adds the keys that go in the query, or {@code ***} for each. */
    static URI withKeys(URI uri, List<Secret> secrets, boolean isMasked) {
        URI all = uri;
        for (Secret secret : secrets) {
            if (secret.place() == Route.Place.QUERY) {
                all = URI.create(all + (all.getRawQuery() == null ? "?" : "&")
                        + Urls.escape(secret.name()) + "="
                        + (isMasked ? "***" : Urls.escape(secret.text())));
            }
        }
        return all;
    }

    /** Runs the hooks, and returns the headers of one attempt. */
    Map<String, String> headers(Hop hop, List<Secret> secrets) {
        Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        all.putAll(headers);
        List<String> cookies = new ArrayList<>(outgoing.cookies);
        for (Secret secret : secrets) {
            if (secret.place() == Route.Place.HEADER) {
                put(all, secret.name(), secret.text());
            } else if (secret.place() == Route.Place.COOKIE) {
                cookies.add(secret.name() + "=" + secret.text());
            }
        }
        if (!transport.requestHooks.isEmpty()) {
            runHooks(hop, secrets, all);
        }
        if (!cookies.isEmpty()) {
            cookies.add(all.getOrDefault("Cookie", ""));
            cookies.remove("");
            all.put("Cookie", String.join("; ", cookies));
        }
        return all;
    }

    private void runHooks(Hop hop, List<Secret> secrets, Map<String, String> all) {
        Map<String, String> shown = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        shown.putAll(all);
        shown.keySet().removeIf(transport.keyring::isSecretHeader);
        shown.keySet().forEach(all::remove);
        URI url = hop.redirects() == 0
                ? withKeys(hop.uri(), secrets, true)
                : Urls.withoutPairs(
                        hop.uri(), pair -> secrets.stream().anyMatch(secret -> secret.isIn(pair)));
        ClientBuilder.HookRequest request =
                new ClientBuilder.HookRequest(route.name, hop.method(), url, shown);
        transport.requestHooks.forEach(hook -> hook.accept(request));
        shown.forEach((name, value) -> put(all, name, value));
        settle(all);
    }

    private static void put(Map<String, String> target, String name, String value) {
        try {
            target.put(name, Headers.trimmed(Values.nonNull(value)));
        } catch (Fault fault) {
            throw fault.at(name);
        }
    }

    /** Removes the headers that the JDK writes itself, and rejects a value that it would change. */
    private void settle(Map<String, String> all) {
        if (outgoing.multipart != null) {
            all.put("Content-Type", outgoing.multipart.mediaType());
        }
        CONNECTION_HEADERS.forEach(all::remove);
        String host = all.remove("Host");
        if (host != null && !Hosts.isHeaderFor(outgoing.uri, host)) {
            throw new Fault("must be the base URL's host and port").at("Host");
        }
        String declared = all.remove("Content-Length");
        if (declared != null) {
            if (!declared.matches("[0-9]{1,18}")) {
                throw new Fault("must be a number of bytes").at("Content-Length");
            }
            length = Long.parseLong(declared);
            if (outgoing.length >= 0 && outgoing.length != length) {
                throw new Fault("must be the body's length, " + outgoing.length)
                        .at("Content-Length");
            }
        }
        all.keySet().forEach(Headers::checkName);
    }
}
