package runtime;

import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * One request of a call: the first, or one that a redirect asked for.
 *
 * @param content the body, or null if there is none
 * @param redirects the number of redirects that led here
 * @param hasLostBody true if one of them asked for a request without the body
 * @param hasLeftOrigin true if one of them went to another origin
 */
record Hop(
        URI uri,
        String method,
        Content content,
        int redirects,
        boolean hasLostBody,
        boolean hasLeftOrigin) {
    private static final int MAX_REDIRECTS = 5;
    /** The only headers that another origin gets, because any other may be a credential. */
    private static final Set<String> PUBLIC_HEADERS =
            Set.of("accept", "accept-encoding", "last-event-id", "range", "user-agent");

    static Hop first(URI url, Route route, Outgoing outgoing) {
        return new Hop(url, route.method, outgoing.content, 0, false, false);
    }

    /** Adds the keys that go in the query. A redirect's URL is the server's to choose. */
    Hop withKeys(List<Secret> secrets) {
        URI url = RequestHead.withKeys(uri, secrets, false);
        return redirects > 0 ? this : new Hop(url, method, content, 0, false, false);
    }

    /** False if the body is a stream, which can be sent only once. */
    boolean isRepeatable() {
        return content == null || content.isRepeatable();
    }

    /** Starts the request, with those of the call's headers that apply to it. */
    HttpRequest.Builder newRequest(Map<String, String> headers) throws ConnectException {
        HttpRequest.Builder request = Hosts.newRequest(uri);
        if (!Urls.isSecure(uri)) {
            // Many servers mishandle the JDK's offer to upgrade plain HTTP.
            request.version(HttpClient.Version.HTTP_1_1);
        }
        headers.forEach((name, value) -> {
            if (sends(name.toLowerCase(Locale.ROOT))) {
                request.header(name, value);
            }
        });
        return request;
    }

    private boolean sends(String header) {
        return hasLeftOrigin
                ? PUBLIC_HEADERS.contains(header)
                : !(hasLostBody && header.equals("content-type"));
    }

    /** Returns the next request, or null if the response is not a redirect that is followed. */
    Hop follow(Route route, HttpResponse<?> response, List<Secret> secrets) {
        int status = response.statusCode();
        boolean isFollowed = switch (status) {
            case 301, 302 ->
                    method.equals("GET") || method.equals("HEAD") || route.streamsAnyResult();
            case 303 -> true;
            case 307, 308 -> isRepeatable();
            default -> false;
        };
        URI target = response.headers().firstValue("Location")
                .filter(location -> isFollowed && redirects < MAX_REDIRECTS)
                .map(location -> Urls.resolve(uri, location))
                .orElse(null);
        if (target == null || (Urls.isSecure(uri) && !Urls.isSecure(target))) {
            return null;
        }
        boolean hasLeft = hasLeftOrigin || !Urls.isSameOrigin(uri, target);
        if (hasLeft) {
            target = Urls.withoutPairs(
                    target, pair -> secrets.stream().anyMatch(secret -> secret.isIn(pair)));
        }
        if (status <= 303) {
            String next = method.equals("HEAD") ? method : "GET";
            return new Hop(target, next, null, redirects + 1, true, hasLeft);
        }
        return hasLeft && content != null
                ? null
                : new Hop(target, method, content, redirects + 1, hasLostBody, hasLeft);
    }
}
