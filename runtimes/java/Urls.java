package runtime;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Predicate;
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

    /** Returns the bytes that percent-encoded text stands for. A stray "%" stays. */
    static byte[] unescape(String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        ByteArrayOutputStream out = new ByteArrayOutputStream(bytes.length);
        for (int at = 0; at < bytes.length; at++) {
            boolean isEscape = bytes[at] == '%' && at + 2 < bytes.length
                    && HexFormat.isHexDigit(bytes[at + 1]) && HexFormat.isHexDigit(bytes[at + 2]);
            out.write(isEscape
                    ? HexFormat.fromHexDigit(bytes[++at]) * 16 + HexFormat.fromHexDigit(bytes[++at])
                    : bytes[at]);
        }
        return out.toByteArray();
    }

    /** Encodes names and values in turn as a query or a form. A null value is left out. */
    static String query(String... fields) {
        StringJoiner pairs = new StringJoiner("&");
        for (int index = 0; index < fields.length; index += 2) {
            if (fields[index + 1] != null) {
                pairs.add(escape(fields[index]) + "=" + escape(fields[index + 1]));
            }
        }
        return pairs.toString();
    }

    /** Removes the pairs of the query, such as {@code a=1}, that pass a test. */
    static URI withoutPairs(URI url, Predicate<String> isDropped) {
        if (url.getRawQuery() == null) {
            return url;
        }
        List<String> kept = Arrays.stream(url.getRawQuery().split("&", -1))
                .filter(isDropped.negate())
                .toList();
        String start = url.getScheme() + "://" + url.getRawAuthority() + url.getRawPath();
        return URI.create(kept.isEmpty() ? start : start + "?" + String.join("&", kept));
    }

    /**
     * Returns the URL of an OAuth endpoint, or null if it is not one. If it starts with "/", it is
     * on the origin of {@code base}.
     */
    static URI endpoint(String text, String base) {
        String origin = "";
        if (text.startsWith("/")) {
            URI api = join(base, "");
            origin = api.getScheme() + "://" + api.getRawAuthority();
        }
        try {
            URI url = new URI(escape(Values.utf8(origin + text.split("#", 2)[0]), LEGAL));
            return isUsable(url) && url.getRawUserInfo() == null ? url : null;
        } catch (URISyntaxException e) {
            return null;
        }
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
