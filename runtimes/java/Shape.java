package runtime;

import com.fasterxml.jackson.databind.JsonNode;

/**
 * Encodes, decodes, checks and redacts the values of one type. For generated code only. Use a
 * type's {@link Codec} instead.
 */
public abstract class Shape {
    Shape() {}

    /** Decodes JSON into a Java value, or throws a {@link Fault}. */
    abstract Object decode(JsonNode json, Reading reading);

    /** Checks a value's constraints and encodes it as JSON, or throws a {@link Fault}. */
    abstract JsonNode encode(Object value, Writing writing);

    /** Returns what to print for the value, with its redacted parts hidden. */
    Object redact(Object value) {
        return value;
    }

    /** False if the type has a fixed set of values, and {@code json} is not among them. */
    boolean hasValue(JsonNode json) {
        return true;
    }

    /** True if a decoded value stands for a tag, a member or a subtype that the spec lacks. */
    boolean isUnknown(Object value) {
        return false;
    }

    /** True if the Java values are {@code Optional}. */
    boolean isNullable() {
        return false;
    }

    /** True if the values are redacted, so error messages must not show them. */
    boolean isRedacted() {
        return false;
    }

    /**
     * Returns the underlying shape of a {@link Codec}, following aliases. Other shapes return
     * themselves.
     */
    Shape resolved() {
        return this;
    }
}
