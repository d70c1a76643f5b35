package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.function.Supplier;

/**
 * Converts a type to and from JSON. Every struct, union and alias has one, named {@code CODEC}.
 *
 * <p>Reading is lenient and throws {@link DecodeException}. Writing checks the constraints and throws
 * {@link ValidationException}.
 *
 * @param <T> the type
 */
public final class Codec<T> extends Shape {
    // Described on first use, so that types which hold each other can load in any order.
    private final Supplier<Shape> describe;
    private volatile Shape shape;

    Codec(Supplier<Shape> describe) {
        this.describe = describe;
    }

    /** Reads JSON text. */
    public T fromJson(String json) {
        return decode(() -> Json.parse(json));
    }

    /** Reads JSON in UTF-8. */
    public T fromJson(byte[] json) {
        return decode(() -> Json.parse(json));
    }

    /** Reads a Jackson tree. */
    public T fromTree(JsonNode json) {
        return decode(() -> json);
    }

    /** Writes JSON text. */
    public String toJson(T value) {
        return ValidationException.guard(null, () -> Json.text(write(value)));
    }

    /** Writes a Jackson tree. */
    public JsonNode toTree(T value) {
        return ValidationException.guard(null, () -> write(value));
    }

    private T decode(Supplier<JsonNode> json) {
        try {
            return Values.cast(read(json.get(), Reading.LENIENT));
        } catch (Fault fault) {
            throw new DecodeException(null, fault, null);
        }
    }

    @Override
    Shape resolved() {
        Shape known = shape;
        if (known == null) {
            known = describe.get().resolved();
            shape = known;
        }
        return known;
    }

    @Override
    Object read(JsonNode json, Reading reading) {
        return resolved().read(json, reading);
    }

    @Override
    JsonNode write(Object value) {
        return resolved().write(value);
    }

    @Override
    Object show(Object value) {
        return resolved().show(value);
    }

    @Override
    boolean isNullable() {
        return resolved().isNullable();
    }

    @Override
    boolean isSecret() {
        return resolved().isSecret();
    }
}
