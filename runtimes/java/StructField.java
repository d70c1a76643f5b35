package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import java.util.Map;
import java.util.Optional;

/**
 * One field of a struct: how the record stores it, and when its key is written.
 *
 * <p>A stored value is what the record's accessor returns. A plain value is the same without any
 * {@code Optional} or {@link Clearable} around it, and is null if there is none.
 */
final class StructField {
    enum Kind {
        /** A required or nullable field. */
        PLAIN,
        /** A field with a default. */
        DEFAULTED,
        /** A required field that responses lack, so it is stored as an {@code Optional}. */
        REQUIRED_IN_REQUESTS,
        /** A nullable field whose key is always written. */
        WRITE_NULL,
        /** An optional field that is never null. */
        NOT_NULL,
        /** A nullable field that is stored as a {@link Clearable}. */
        CLEARABLE,
        /** A field with one value, which the record does not store. */
        CONSTANT,
        /** A map of the JSON entries whose keys belong to no other field. */
        EXTRA,
        /** The whole JSON that was received for an unknown subtype. */
        RAW
    }

    final Kind kind;
    final String key;
    final Shape shape;
    /** The default as JSON text, or null if there is none. */
    String defaultJson;
    /** The shape of the keys that an {@code EXTRA} field accepts, or null if it accepts any. */
    Shape keys;
    boolean isReadOnly;
    boolean isWriteOnly;
    /** True if a builder may leave this required field unset. It is then {@code placeholder}. */
    boolean hasPlaceholder;
    Object placeholder;

    StructField(Kind kind, String key, Shape shape) {
        this.kind = kind;
        this.key = key;
        this.shape = shape;
    }

    static Object plain(Object stored) {
        if (stored instanceof Optional<?> optional) {
            return optional.orElse(null);
        }
        return stored instanceof Clearable<?> state ? state.toOptional().orElse(null) : stored;
    }

    /** True if the record stores an {@code Optional} although the shape's values are not. */
    private boolean addsOptional() {
        return kind == Kind.DEFAULTED || kind == Kind.REQUIRED_IN_REQUESTS;
    }

    /** True if a builder, and JSON that is not a response, must have the field. */
    boolean isRequired() {
        return kind == Kind.PLAIN
                ? !shape.isNullable()
                : kind == Kind.REQUIRED_IN_REQUESTS || kind == Kind.RAW;
    }

    /** Returns what is stored for a field that is left out. */
    Object unset() {
        if (kind == Kind.CLEARABLE) {
            return Clearable.absent();
        }
        return kind == Kind.EXTRA && !shape.isNullable() ? Map.of() : Optional.empty();
    }

    Object store(Object plain) {
        if (kind == Kind.CLEARABLE) {
            return Clearable.of(plain);
        }
        return addsOptional() || shape.isNullable() ? Optional.of(plain) : plain;
    }

    boolean isIgnored(Reading reading) {
        return isWriteOnly && reading.isResponse();
    }

    /** Returns the value to store. {@code json} is null if the object lacks the key. */
    Object decode(JsonNode json, Reading reading) {
        if (isIgnored(reading)) {
            return unset();
        }
        if (json == null) {
            if (isRequired()) {
                throw new Fault("is missing");
            }
            return unset();
        }
        refuseNull(json);
        Object value = shape.decode(json, reading);
        if (kind == Kind.CLEARABLE) {
            return json.isNull() ? Clearable.cleared() : Clearable.of(plain(value));
        }
        return addsOptional() ? Optional.of(value) : value;
    }

    /** Returns the JSON of a stored value, or null if the key is left out. */
    JsonNode encode(Object stored, Writing writing) {
        if (kind == Kind.CONSTANT) {
            return ((Constant) Containers.unwrap(shape)).json;
        }
        if (stored instanceof Clearable<?> state) {
            return state.isAbsent() ? null : shape.encode(state.toOptional(), writing);
        }
        if (!(stored instanceof Optional<?> optional)) {
            return shape.encode(stored, writing);
        }
        if (optional.isPresent()) {
            JsonNode json = shape.encode(addsOptional() ? optional.get() : optional, writing);
            refuseNull(json);
            return json;
        }
        if (kind == Kind.REQUIRED_IN_REQUESTS && writing.isRequest()) {
            throw new Fault("is missing");
        }
        return kind == Kind.WRITE_NULL ? NullNode.instance : null;
    }

    private void refuseNull(JsonNode json) {
        if (kind == Kind.NOT_NULL && json.isNull()) {
            throw new Fault("must not be null");
        }
    }

    /** Returns what to print for a stored value, with its redacted parts hidden. */
    Object redact(Object stored) {
        if (stored instanceof Clearable<?> state) {
            return state.map(value -> plain(shape.redact(Optional.of(value))));
        }
        return (addsOptional() ? Shapes.nullable(shape) : shape).redact(stored);
    }
}
