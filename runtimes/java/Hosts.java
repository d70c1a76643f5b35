package runtime;

import java.net.ConnectException;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.net.http.HttpRequest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The host and port of a URL.
 *
 * <p>An irregular name, such as {@code my_api}, is one that DNS allows and {@code URI} does not
 * take as a host. The JDK sends no request there, so it is given the address instead.
 */
final class Hosts {
    static final String ADVICE = "has a host name that java.net.http does not take, such as one"
            + " with \"_\". Use another name or an IP address, or use http and start the JVM with"
            + " -Djdk.httpclient.allowRestrictedHeaders=host";

    private static final int MAX_PORT = 0xffff;
    private static final Pattern AUTHORITY = Pattern.compile("([\\w.-]+)(?::(\\d{1,5})?)?");

    private Hosts() {}

    static boolean isIrregular(URI url) {
        return url.getHost() == null
                && url.getRawAuthority() != null
                && AUTHORITY.matcher(url.getRawAuthority()).matches();
    }

    /** True if a request can be sent to the URL's host and port. */
    static boolean isReachable(URI url) {
        // Over TLS, the JDK would check the certificate against the address and not the name.
        boolean hasHost = url.getHost() != null
                || (isIrregular(url) && !Urls.isSecure(url) && canSetHostHeader());
        return hasHost && portOf(url) <= MAX_PORT;
    }

    /** Without its name in {@code Host}, the server might pass the call to another service. */
    private static boolean canSetHostHeader() {
        try {
            HttpRequest.newBuilder().header("Host", "name");
            return true;
        } catch (IllegalArgumentException restricted) {
            return false;
        }
    }

    /** Starts a request to a reachable URL. For an irregular name, this looks up its address. */
    static HttpRequest.Builder newRequest(URI url) throws ConnectException {
        if (url.getHost() != null) {
            return HttpRequest.newBuilder(url);
        }
        String address;
        try {
            address = InetAddress.getByName(nameOf(url)).getHostAddress();
        } catch (UnknownHostException e) {
            throw new ConnectException("unknown host " + nameOf(url));
        }
        String host = address.contains(":") ? "[" + address + "]" : address;
        String query = url.getRawQuery() == null ? "" : "?" + url.getRawQuery();
        URI direct = URI.create("http://" + host + ":" + portOf(url) + url.getRawPath() + query);
        return HttpRequest.newBuilder(direct).header("Host", url.getRawAuthority());
    }

    /** True if {@code value} is a correct {@code Host} header for the URL. */
    static boolean isHeaderFor(URI url, String value) {
        String expected = withPort(url);
        return expected.equalsIgnoreCase(value)
                || expected.equalsIgnoreCase(value + ":" + defaultPort(url));
    }

    /** Returns {@code HOST:PORT}, even if the port is the default. */
    static String withPort(URI url) {
        return nameOf(url) + ":" + portOf(url);
    }

    private static String nameOf(URI url) {
        return url.getHost() == null ? authorityPart(url, 1) : url.getHost();
    }

    private static int portOf(URI url) {
        if (url.getHost() != null) {
            return url.getPort() < 0 ? defaultPort(url) : url.getPort();
        }
        String port = authorityPart(url, 2);
        return port == null ? defaultPort(url) : Integer.parseInt(port);
    }

    private static String authorityPart(URI url, int group) {
        Matcher match = AUTHORITY.matcher(url.getRawAuthority());
        return match.matches() ? match.group(group) : null;
    }

    private static int defaultPort(URI url) {
        return Urls.isSecure(url) ? 443 : 80;
    }
}
