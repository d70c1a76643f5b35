package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.function.Supplier;

/**
 * Converts a type to and from JSON. Every struct, union and alias has one, named {@code CODEC}.
 *
 * <p>Decoding is lenient: it does not check constraints, and throws {@link DecodeException} for
 * JSON that does not fit the type. Encoding checks the constraints and throws
 * {@link ValidationException}.
 *
 * @param <T> the Java type of the values
 */
public final class Codec<T> extends Shape {
    // The shape is built on first use, so that types that refer to each other can load in any
    // order.
    private final Supplier<Shape> describe;
    private volatile Shape shape;

    Codec(Supplier<Shape> describe) {
        this.describe = describe;
    }

    /** Decodes JSON text. */
    public T fromJson(String json) {
        return decodeOrThrow(() -> Json.parse(json));
    }

    /** Decodes JSON text in UTF-8. */
    public T fromJson(byte[] json) {
        return decodeOrThrow(() -> Json.parse(json));
    }

    /** Decodes a Jackson tree. */
    public T fromTree(JsonNode json) {
        return decodeOrThrow(() -> json);
    }

    /** Encodes a value as JSON text. */
    public String toJson(T value) {
        return ValidationException.guard(null, () -> Json.text(encode(value, Writing.EVERYTHING)));
    }

    /** Encodes a value as a Jackson tree. */
    public JsonNode toTree(T value) {
        return ValidationException.guard(null, () -> encode(value, Writing.EVERYTHING));
    }

    private T decodeOrThrow(Supplier<JsonNode> json) {
        try {
            return Values.cast(Fault.guardDepth(() -> decode(json.get(), Reading.LENIENT)));
        } catch (Fault fault) {
            throw new DecodeException(null, fault, null);
        }
    }

    @Override
    Shape resolved() {
        Shape cached = shape;
        if (cached == null) {
            cached = describe.get().resolved();
            shape = cached;
        }
        return cached;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        return resolved().decode(json, reading);
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        return resolved().encode(value, writing);
    }

    @Override
    Object redact(Object value) {
        return resolved().redact(value);
    }

    @Override
    boolean isNullable() {
        return resolved().isNullable();
    }

    @Override
    boolean isRedacted() {
        return resolved().isRedacted();
    }
}
