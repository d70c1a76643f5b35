package runtime;

import java.net.http.HttpHeaders;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** The syntax of header values. An error omits the value, because it may be a credential. */
final class Headers {
    private static final Pattern PRINTABLE = Pattern.compile("[\\t -~]*");
    private static final Pattern NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

    private Headers() {}

    static void checkName(String name) {
        if (!NAME.matcher(name).matches()) {
            throw new Fault("is not a header that can be set").at(name);
        }
    }

    /** Checks a header's value, and removes the spaces around it. */
    static String trimmed(String value) {
        if (!PRINTABLE.matcher(value).matches()) {
            throw new Fault("must be ASCII without a line break, as it is a header");
        }
        return value.trim();
    }

    /** Checks that the server will read a field's value as it is. */
    static String exact(String value) {
        if (!trimmed(value).equals(value)) {
            throw new Fault("must not start or end with a space or a tab, as it is a header");
        }
        return value;
    }

    /** True if the text is not empty, and a header can have it as it is. */
    static boolean isExact(String value) {
        return !value.isEmpty() && PRINTABLE.matcher(value).matches() && value.trim().equals(value);
    }

    /** Checks that the server will read {@code item} as one item of a list. */
    static String item(String item) {
        if (exact(item).isEmpty()) {
            throw new Fault("must not be empty, as it is an item of a header");
        }
        if (item.chars().filter(c -> c == '"').count() % 2 != 0) {
            throw new Fault("must close its double quote, as it is an item of a header");
        }
        if (!split(item).equals(List.of(item))) {
            throw new Fault("must not contain \",\", which separates the items");
        }
        return item;
    }

    /** Returns the text of a response's header, with all its lines joined. */
    static Optional<String> text(HttpHeaders headers, String name) {
        List<String> lines = headers.allValues(name).stream().map(Headers::decode).toList();
        return lines.isEmpty() ? Optional.empty() : Optional.of(String.join(", ", lines));
    }

    /** The JDK decodes a header as Latin-1. This decodes it again if it is valid UTF-8. */
    static String decode(String line) {
        try {
            ByteBuffer bytes =
                    StandardCharsets.ISO_8859_1.newEncoder().encode(CharBuffer.wrap(line));
            return StandardCharsets.UTF_8.newDecoder().decode(bytes).toString();
        } catch (CharacterCodingException e) {
            return line;
        }
    }

    /** Splits a list at commas outside double quotes, trims the items and drops empty ones. */
    static List<String> split(String text) {
        List<String> items = new ArrayList<>();
        boolean isQuoted = false;
        int start = 0;
        for (int at = 0; at < text.length(); at++) {
            isQuoted ^= text.charAt(at) == '"';
            if (!isQuoted && text.charAt(at) == ',') {
                items.add(text.substring(start, at).trim());
                start = at + 1;
            }
        }
        items.add(text.substring(start).trim());
        items.removeIf(String::isEmpty);
        return items;
    }

    /** Returns what follows a header's first semicolon, by names in lower case, without quotes. */
    static Map<String, String> parameters(HttpHeaders headers, String header) {
        String text = headers.firstValue(header).map(Headers::decode).orElse("");
        Map<String, String> all = new HashMap<>();
        StringBuilder piece = new StringBuilder();
        boolean isQuoted = false;
        for (int at = 0; at <= text.length(); at++) {
            if (at == text.length() || (!isQuoted && text.charAt(at) == ';')) {
                String[] pair = piece.toString().split("=", 2);
                if (pair.length == 2) {
                    all.putIfAbsent(pair[0].trim().toLowerCase(Locale.ROOT), pair[1].trim());
                }
                piece.setLength(0);
            } else if (text.charAt(at) == '"') {
                isQuoted = !isQuoted;
            } else {
                // Before any other character, a backslash is more likely part of a Windows path.
                boolean isEscape =
                        isQuoted && (text.startsWith("\\\"", at) || text.startsWith("\\\\", at));
                piece.append(text.charAt(isEscape ? ++at : at));
            }
        }
        return all;
    }
}
