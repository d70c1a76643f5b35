package runtime;

import com.fasterxml.jackson.databind.JsonNode;

/** How the values of one type travel. It is for generated code: use a type's {@link Codec}. */
public abstract class Shape {
    Shape() {}

    abstract Object read(JsonNode json, Reading reading);

    /** The value's JSON, once its constraints are checked. */
    abstract JsonNode write(Object value);

    /** What is printed in place of the value. */
    Object show(Object value) {
        return value;
    }

    /** Whether its values are {@code Optional}. */
    boolean isNullable() {
        return false;
    }

    /** Whether an error must leave its values out. */
    boolean isSecret() {
        return false;
    }

    /** What stands behind any aliases. */
    Shape resolved() {
        return this;
    }
}
