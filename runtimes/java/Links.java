package runtime;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds and checks the URL of the next page. An error omits the URL, which may have a secret. */
final class Links {
    private static final Pattern STRAY_PERCENT = Pattern.compile("%(?!\\p{XDigit}{2})");
    /** Any scheme and authority, the path, and the rest. */
    private static final Pattern PARTS =
            Pattern.compile("(?s)((?:[\\w+.-]+:)?//[^/?#]*)?([^?#]*)(.*)");

    private Links() {}

    /** Returns the URL in the header {@code Link}, or null if there is none. */
    static URI inHeader(Received page) {
        String header = String.join(",", page.response().headers().allValues("Link"));
        return resolve(new LinkHeader(header).findNext(), page);
    }

    /** Returns the URL in a field's value, or null if there is none. */
    static URI inField(Object value, Received page) {
        byte[] bytes = Values.utf8(value == null ? "" : value.toString());
        return resolve(new String(bytes, StandardCharsets.ISO_8859_1), page);
    }

    /** Each character of {@code reference} is one byte, as in the JDK's headers. */
    private static URI resolve(String reference, Received page) {
        if (reference.isEmpty()) {
            return null;
        }
        URI url = Urls.resolve(withPath(page.url()), escapeMisplaced(reference));
        if (url == null || !Urls.isSameOrigin(url, page.request().outgoing().uri)) {
            throw new Fault("must be a URL on the origin of the base URL");
        }
        if (url.getRawAuthority().contains("@")) {
            throw new Fault("must be a URL without a user or a password");
        }
        return withoutKeys(withPath(url), page);
    }

    /** Escapes the characters that a URL can have only in some places. */
    private static String escapeMisplaced(String reference) {
        Matcher parts = PARTS.matcher(STRAY_PERCENT.matcher(reference).replaceAll("%25"));
        return parts.replaceFirst(url -> Matcher.quoteReplacement(
                (url.group(1) == null ? "" : url.group(1))
                        + url.group(2).replace("[", "%5B").replace("]", "%5D")
                        + url.group(3)));
    }

    /** {@code URI} does not know that an empty path means "/". */
    private static URI withPath(URI url) {
        String query = url.getRawQuery() == null ? "" : "?" + url.getRawQuery();
        return url.getRawPath().isEmpty()
                ? URI.create(url.getScheme() + "://" + url.getRawAuthority() + "/" + query)
                : url;
    }

    /** Removes the parameters that are API keys, which each attempt adds again. */
    static URI withoutKeys(URI url, Received page) {
        return Urls.withoutPairs(url, pair -> {
            String name = new String(Urls.unescape(pair.split("=", 2)[0]), StandardCharsets.UTF_8);
            return page.sent().stream().anyMatch(secret ->
                    secret.place() == Route.Place.QUERY && secret.name().equals(name));
        });
    }
}
