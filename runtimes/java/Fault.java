package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.function.Supplier;

/**
 * The internal error for an invalid value. Each enclosing shape adds to its path as it propagates.
 * Users see it as a {@link DecodeException} or a {@link ValidationException}.
 */
final class Fault extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private static final int MAX_CHARACTERS = 200;

    /** The invalid value, or null if the message must not show it. */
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

    /**
     * Runs work that recurses into a value, and throws a fault if the thread's stack is too small.
     * Call it only around the whole value: an untagged union would take the fault as a mismatch.
     */
    static <T> T guardDepth(Supplier<T> work) {
        try {
            return work.get();
        } catch (StackOverflowError e) {
            throw new Fault("is nested too deeply");
        }
    }

    /** Shortens text for use in an error message. */
    static String truncate(String text) {
        return text.length() > MAX_CHARACTERS ? text.substring(0, MAX_CHARACTERS) + "..." : text;
    }

    /** Prepends an object key to the path. */
    Fault at(String key) {
        path = "." + key + path;
        return this;
    }

    /** Prepends an array index to the path. */
    Fault at(long index) {
        path = "[" + index + "]" + path;
        return this;
    }

    /**
     * Adds an alias's doc, which often explains its constraint. Only the innermost alias of the
     * invalid value itself is used.
     */
    Fault withHint(String doc) {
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
        // An object or an array is not printed, because it may contain redacted members.
        String container = found.isArray() ? "an array of " + found.size() : "an object";
        return rule + "; found "
                + (found.isContainerNode() ? container : truncate(found.toString()));
    }
}
