package runtime;

import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;

/**
 * One credential, as an attempt sends it.
 *
 * @param name the name of the header, the query parameter or the cookie
 * @param text what is sent, with any prefix
 * @param hidden the texts that no message may show
 * @param onRefused what makes the next attempt get another token, or null if none can be had
 */
record Secret(
        Route.Place place, String name, String text, List<String> hidden, Runnable onRefused) {
    /** Checks that the scheme's place can hold {@code value}. */
    static Secret of(Route.SecurityScheme scheme, String value) {
        try {
            String text = scheme.prefix + Values.<String>nonNull(value);
            if (scheme.place == Route.Place.HEADER) {
                // A plain token has always been sent without the spaces after it.
                text = scheme == Keyring.PLAIN_TOKEN ? Headers.trimmed(text) : Headers.exact(text);
            } else if (scheme.place == Route.Place.COOKIE && !text.matches("[!-~&&[^\",;\\\\]]*")) {
                throw new Fault("must be ASCII without spaces, quotes, commas, semicolons or"
                        + " backslashes, as it is a cookie");
            }
            List<String> hidden = scheme.place == Route.Place.QUERY
                    ? List.of(value, Urls.escape(value))
                    : List.of(value.trim());
            return new Secret(scheme.place, scheme.parameter, text, hidden, null);
        } catch (Fault fault) {
            throw fault.at(scheme.setting);
        }
    }

    static Secret basic(String username, String password) {
        String encoded = Base64.getEncoder().encodeToString(Values.utf8(username + ":" + password));
        // Some APIs take a key as the name, with an empty password.
        List<String> hidden = List.of(encoded, password.isEmpty() ? username : password);
        return new Secret(Route.Place.HEADER, "Authorization", "Basic " + encoded, hidden, null);
    }

    /** True if a pair of a URL's query, such as {@code key=abc}, gives this credential away. */
    boolean isIn(String pair) {
        String raw = pair.substring(pair.indexOf('=') + 1);
        for (String spelling : List.of(raw, raw.replace('+', ' '))) {
            String value = new String(Urls.unescape(spelling), StandardCharsets.UTF_8);
            for (String secret : hidden) {
                if (secret.length() >= ApiException.SHORTEST_SECRET && value.contains(secret)) {
                    return true;
                }
            }
            if (place == Route.Place.QUERY && !value.isEmpty() && value.equals(text)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public String toString() {
        return "Secret[" + name + "]";
    }
}
