package runtime;

import java.util.List;
import java.util.Locale;

/** Reads the header {@code Link}, by RFC 8288. */
final class LinkHeader {
    private static final String SPACES = " \t";

    private final String text;
    private int at;

    LinkHeader(String text) {
        this.text = text;
    }

    /** Returns the target of the first link to the next page, or "". It may throw a Fault. */
    String findNext() {
        for (skip(SPACES + ","); at < text.length(); skip(SPACES + ",")) {
            expect(take('<'));
            String target = until(">");
            expect(take('>'));
            if (parametersSayNext()) {
                return target.trim();
            }
        }
        return "";
    }

    private boolean parametersSayNext() {
        String relations = null;
        boolean hasAnchor = false;
        while (take(';')) {
            String name = until("=;,").trim();
            String value = take('=') ? value() : "";
            hasAnchor |= name.equalsIgnoreCase("anchor");
            if (relations == null && name.equalsIgnoreCase("rel")) {
                relations = value.toLowerCase(Locale.ROOT);
            }
        }
        expect(at == text.length() || take(','));
        return !hasAnchor
                && relations != null
                && List.of(relations.split("[ \t]+")).contains("next");
    }

    private String value() {
        if (!take('"')) {
            return until(";,");
        }
        StringBuilder value = new StringBuilder();
        for (; at < text.length() && text.charAt(at) != '"'; at++) {
            boolean isEscape = text.charAt(at) == '\\' && at + 1 < text.length();
            value.append(text.charAt(isEscape ? ++at : at));
        }
        expect(take('"'));
        return value.toString();
    }

    /** Skips spaces, and then {@code wanted} if it comes next. */
    private boolean take(char wanted) {
        skip(SPACES);
        boolean isThere = at < text.length() && text.charAt(at) == wanted;
        at += isThere ? 1 : 0;
        return isThere;
    }

    private void skip(String characters) {
        while (at < text.length() && characters.indexOf(text.charAt(at)) >= 0) {
            at++;
        }
    }

    private String until(String characters) {
        int start = at;
        while (at < text.length() && characters.indexOf(text.charAt(at)) < 0) {
            at++;
        }
        return text.substring(start, at);
    }

    private static void expect(boolean condition) {
        if (!condition) {
            throw new Fault("must be a list of links, such as <URL>; rel=\"next\"");
        }
    }
}
