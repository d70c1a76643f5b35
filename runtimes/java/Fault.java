package runtime;

import com.fasterxml.jackson.databind.JsonNode;

/** A value that does not fit. It gathers its path on the way out, and becomes a public exception there. */
final class Fault extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private static final int MOST_CHARACTERS = 200;

    private transient JsonNode found;
    private String path = "";
    private String hint = "";

    Fault(String rule) {
        this(rule, null);
    }

    Fault(String rule, JsonNode found) {
        super(rule, null, false, false);
        this.found = found;
    }

    static String clip(String text) {
        return text.length() > MOST_CHARACTERS ? text.substring(0, MOST_CHARACTERS) + "..." : text;
    }

    Fault at(String key) {
        path = "." + key + path;
        return this;
    }

    Fault at(int index) {
        path = "[" + index + "]" + path;
        return this;
    }

    /** The doc of the alias nearest to the fault, which often explains its constraint. */
    Fault hinted(String doc) {
        if (hint.isEmpty() && path.isEmpty()) {
            hint = " (" + doc + ")";
        }
        return this;
    }

    Fault withoutValue() {
        found = null;
        return this;
    }

    String path() {
        return path.startsWith(".") ? path.substring(1) : path;
    }

    String describe() {
        String rule = (path.isEmpty() ? "the value" : path()) + " " + getMessage() + hint;
        if (found == null) {
            return rule;
        }
        // An object or an array may hold redacted members.
        String container = found.isArray() ? "an array of " + found.size() : "an object";
        return rule + "; found " + (found.isContainerNode() ? container : clip(found.toString()));
    }
}
