package runtime;

import java.net.URI;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Builds, escapes and compares URLs. */
final class Urls {
    /** The characters, other than letters and digits, that never need an escape. */
    private static final String UNRESERVED = "-._~";
    /** Those, and the characters that have a meaning in a URL. */
    private static final String LEGAL = UNRESERVED + ":/?#[]@!$&'()*+,;=%";
    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    private static final Pattern BASE = Pattern.compile("(?i)https?://[^?#/@\\s]+(/[^?#]*)?");
    private static final Pattern DOT_SEGMENT = Pattern.compile("/\\.\\.?(/|$)");

    private Urls() {}

    /** Percent-encodes text for a path, a query or a URL-encoded form. */
    static String escape(String text) {
        return escape(Values.utf8(text), UNRESERVED);
    }

    private static String escape(byte[] bytes, String kept) {
        StringBuilder out = new StringBuilder(bytes.length);
        for (byte b : bytes) {
            if (b > 0 && (Character.isLetterOrDigit(b) || kept.indexOf(b) >= 0)) {
                out.append((char) b);
            } else {
                out.append('%').append(HEX.toHexDigits(b));
            }
        }
        return out.toString();
    }

    /** True if a path has a segment {@code .} or {@code ..}, which a server would remove. */
    static boolean hasDotSegment(String path) {
        return DOT_SEGMENT.matcher(path).find();
    }

    /**
     * Appends a path and a query to a base URL. An error omits the URL, because it may contain a
     * password.
     */
    static URI join(String base, String target) {
        if (base == null) {
            throw new Fault("must be given to the client's builder").at("baseUrl");
        }
        Fault invalid = new Fault("must be an http or https URL without a query or credentials");
        try {
            if (!BASE.matcher(base).matches()) {
                throw invalid;
            }
            URI url = new URI(escape(Values.utf8(base.replaceAll("/+$", "") + target), LEGAL));
            if (!isUsable(url)) {
                throw Hosts.isIrregular(url) ? new Fault(Hosts.ADVICE) : invalid;
            }
            return url;
        } catch (URISyntaxException e) {
            throw invalid.at("baseUrl");
        } catch (Fault fault) {
            throw fault.at("baseUrl");
        }
    }

    /** Resolves a {@code Location} header. Returns null if no request can be sent there. */
    static URI resolve(URI base, String location) {
        // The JDK decodes a header as Latin-1, so this gives the bytes that the server sent.
        String reference =
                escape(location.split("#", 2)[0].getBytes(StandardCharsets.ISO_8859_1), LEGAL);
        try {
            // URI.resolve follows an older standard, which drops the last segment if the reference
            // is empty or only a query, and keeps some dot segments.
            String path = reference.startsWith("?") ? base.getRawPath() : "";
            URI url = reference.isEmpty() ? base : base.resolve(path + reference);
            if (!isUsable(url)) {
                return null;
            }
            return hasDotSegment(url.getRawPath()) ? withoutDotSegments(url) : url;
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    private static URI withoutDotSegments(URI url) {
        String path = url.normalize().getRawPath().replaceFirst("^(/\\.\\.)++(/|$)", "/");
        String query = url.getRawQuery() == null ? "" : "?" + url.getRawQuery();
        return URI.create(url.getScheme() + "://" + url.getRawAuthority() + path + query);
    }

    private static boolean isUsable(URI url) {
        boolean isHttp = isSecure(url) || "http".equalsIgnoreCase(url.getScheme());
        return isHttp && Hosts.isReachable(url);
    }

    static boolean isSecure(URI url) {
        return "https".equalsIgnoreCase(url.getScheme());
    }

    static boolean isSameOrigin(URI one, URI other) {
        return isSecure(one) == isSecure(other)
                && Hosts.withPort(one).equalsIgnoreCase(Hosts.withPort(other));
    }
}
