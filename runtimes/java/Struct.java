package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * The shape of a struct. Its fields must be described in the order of the record's components. For
 * generated code only.
 */
public final class Struct extends Shape {
    /**
     * Describes some of the fields. A large struct needs several parts, as methods have a size
     * limit.
     */
    @FunctionalInterface
    public interface Part {
        void describe(Struct fields);
    }

    private enum Kind {
        /** A required or nullable field. */
        PLAIN,
        /** A field with a default. */
        DEFAULTED,
        /** A map of the JSON entries whose keys belong to no other field. */
        EXTRA,
        /** The whole JSON that was received for an unknown subtype. */
        RAW
    }

    /**
     * One field of the struct.
     *
     * @param defaultJson the default as JSON text, or null if there is none
     * @param keys the shape of the keys that an {@code EXTRA} field accepts, or null if it accepts
     *     any
     */
    private record Field(Kind kind, String key, Shape shape, String defaultJson, Shape keys) {}

    private final Layout layout;
    private final List<Field> fields = new ArrayList<>();
    private final Map<String, Integer> positions = new HashMap<>();
    private final List<Integer> extras = new ArrayList<>();
    private final BitSet readOnly = new BitSet();
    /** The values of the read-only fields that a builder may leave unset, by position. */
    private final Map<Integer, Object> placeholders = new HashMap<>();
    private boolean isClosed;

    Struct(Class<?> type, Part[] parts) {
        layout = new Layout(type);
        for (Part part : parts) {
            part.describe(this);
        }
    }

    /** Returns the struct inside any aliases and wrappers of {@code shape}. */
    static Struct unwrap(Shape shape) {
        return (Struct) Containers.unwrap(shape);
    }

    public void field(String key, Shape shape) {
        positions.put(key, fields.size());
        fields.add(new Field(Kind.PLAIN, key, shape, null, null));
    }

    public void defaulted(String key, Shape shape, String defaultJson) {
        positions.put(key, fields.size());
        fields.add(new Field(Kind.DEFAULTED, key, shape, defaultJson, null));
    }

    public void extra(String name, Shape shape, Shape keys) {
        extras.add(fields.size());
        fields.add(new Field(Kind.EXTRA, name, shape, null, keys));
    }

    public void raw() {
        fields.add(new Field(Kind.RAW, "rawJson", Shapes.ANY, null, null));
    }

    /** Marks the last field as no part of a request. */
    public void readOnly() {
        readOnly.set(size() - 1);
    }

    /** Lets a builder leave the last field unset, which then has this value. It may be null. */
    public void placeholder(Object value) {
        placeholders.put(size() - 1, value);
    }

    /**
     * Marks the struct as closed: as a member of an untagged union, it does not match JSON with
     * unknown keys.
     */
    public void closed() {
        isClosed = true;
    }

    int size() {
        return fields.size();
    }

    Class<?> type() {
        return layout.type();
    }

    boolean isOptional(int index) {
        return fields.get(index).kind == Kind.DEFAULTED || fields.get(index).shape.isNullable();
    }

    Object create(Object[] values) {
        return layout.create(values);
    }

    Object[] valuesOf(Object value) {
        Object[] values = new Object[size()];
        Arrays.setAll(values, index -> layout.get(value, index));
        return values;
    }

    /** Creates the struct from a builder's values, in which null means unset. */
    Object complete(Object[] values) {
        for (int index = 0; index < values.length; index++) {
            if (values[index] != null) {
                continue;
            }
            if (placeholders.containsKey(index)) {
                values[index] = placeholders.get(index);
                continue;
            }
            if (!isOptional(index) && fields.get(index).kind != Kind.EXTRA) {
                throw new IllegalStateException(
                        type().getSimpleName() + " needs " + fields.get(index).key);
            }
            values[index] = isOptional(index) ? Optional.empty() : Map.of();
        }
        return create(values);
    }

    /**
     * Returns a field's value without its {@code Optional}. An unset field gives its default, or
     * null if it has none.
     */
    Object orDefault(Object value, int index) {
        Field field = fields.get(index);
        Object stored = layout.get(value, index);
        Object found = stored instanceof Optional<?> optional ? optional.orElse(null) : stored;
        boolean usesDefault = found == null && field.defaultJson != null;
        return usesDefault
                ? field.shape.decode(Json.parse(field.defaultJson), Reading.LENIENT)
                : found;
    }

    Object orDefault(Object value, String key) {
        return orDefault(value, positions.get(key));
    }

    JsonNode encodeField(Object value, String key) {
        int index = positions.get(key);
        Object stored = orDefault(value, index);
        Shape shape = fields.get(index).shape;
        return shape.encode(
                shape.isNullable() ? Optional.ofNullable(stored) : stored, Writing.EVERYTHING);
    }

    /** Returns a copy of a value in which one field is decoded from {@code json}. */
    Object withField(Object value, String key, JsonNode json) {
        int index = positions.get(key);
        Object[] values = valuesOf(value);
        values[index] = decodeField(fields.get(index), json, Reading.LENIENT);
        return create(values);
    }

    private static Object decodeField(Field field, JsonNode json, Reading reading) {
        Object value = field.shape.decode(json, reading);
        return field.kind == Kind.DEFAULTED ? Optional.of(value) : value;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        return decode(Json.expectObject(json), null, reading);
    }

    /**
     * Decodes an object. {@code tagKey}, unless null, is the key of the tag of a union or a parent
     * struct, so it does not count as an unknown key.
     */
    Object decode(JsonNode json, String tagKey, Reading reading) {
        Object[] values = new Object[size()];
        int knownKeys = tagKey == null ? 0 : 1;
        for (int index = 0; index < values.length; index++) {
            Field field = fields.get(index);
            if (field.kind == Kind.RAW) {
                values[index] = json;
                // The tag of an unknown subtype counts as an unknown key.
                knownKeys -= tagKey == null ? 0 : 1;
            } else if (field.kind != Kind.EXTRA) {
                JsonNode found = json.get(field.key);
                try {
                    if (found != null) {
                        values[index] = decodeField(field, found, reading);
                        knownKeys++;
                    } else if (isOptional(index)) {
                        values[index] = Optional.empty();
                    } else {
                        throw new Fault("is missing");
                    }
                } catch (Fault fault) {
                    throw fault.at(field.key);
                }
            }
        }
        if (!extras.isEmpty() || (isClosed && reading.checksConstraints())) {
            knownKeys += decodeUnknownKeys(Json.without(json, tagKey), values, reading);
        }
        reading.countUnknownKeys(json.size() - knownKeys);
        return create(values);
    }

    /**
     * Assigns the unknown keys to {@code EXTRA} fields: to each one whose key constraints match, or
     * else to those without any. Returns the number of keys that were assigned.
     */
    private int decodeUnknownKeys(ObjectNode json, Object[] values, Reading reading) {
        int count = 0;
        Map<Integer, ObjectNode> assigned = new HashMap<>();
        for (Map.Entry<String, JsonNode> entry : json.remove(positions.keySet()).properties()) {
            String key = entry.getKey();
            List<Integer> targets =
                    extras.stream().filter(index -> acceptsKey(fields.get(index), key)).toList();
            if (targets.isEmpty()) {
                targets = extras.stream().filter(index -> fields.get(index).keys == null).toList();
            }
            if (targets.isEmpty() && isClosed && reading.checksConstraints()) {
                throw new Fault("is not a field").at(key);
            }
            count += targets.isEmpty() ? 0 : 1;
            targets.forEach(index ->
                    assigned.computeIfAbsent(index, any -> Json.object())
                            .set(key, entry.getValue()));
        }
        for (int index : extras) {
            Object unset = isOptional(index) ? Optional.empty() : Map.of();
            values[index] = assigned.containsKey(index)
                    ? fields.get(index).shape.decode(assigned.get(index), reading)
                    : unset;
        }
        return count;
    }

    private static boolean acceptsKey(Field field, String key) {
        try {
            return field.keys != null && field.keys.encode(key, Writing.EVERYTHING) != null;
        } catch (Fault fault) {
            return false;
        }
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        Object[] values = valuesOf(Values.nonNull(value));
        ObjectNode json = Json.object();
        for (int index = 0; index < values.length; index++) {
            Field field = fields.get(index);
            Object stored = values[index];
            boolean isUnset = stored instanceof Optional<?> optional && optional.isEmpty();
            if (isUnset || (readOnly.get(index) && !writing.keepsReadOnly(value, field.key))) {
                continue;
            }
            try {
                JsonNode item = field.shape.encode(
                        field.kind == Kind.DEFAULTED ? ((Optional<?>) stored).get() : stored,
                        writing);
                switch (field.kind) {
                    case EXTRA -> mergeExtra(item, json);
                    case RAW -> mergeRaw(Json.expectObject(item), json, values);
                    default -> json.set(field.key, item);
                }
            } catch (Fault fault) {
                throw fault.at(field.key);
            }
        }
        return json;
    }

    /** Copies the entries of an {@code EXTRA} field into the struct's own JSON object. */
    private void mergeExtra(JsonNode extra, ObjectNode json) {
        for (Map.Entry<String, JsonNode> entry : extra.properties()) {
            if (positions.containsKey(entry.getKey())) {
                throw new Fault("is the key of a field").at(entry.getKey());
            }
            json.set(entry.getKey(), entry.getValue());
        }
    }

    /** Copies the entries of an unknown subtype's JSON that none of the fields holds. */
    private void mergeRaw(ObjectNode raw, ObjectNode json, Object[] values) {
        raw.remove(positions.keySet());
        for (int index : extras) {
            Object extra =
                    values[index] instanceof Optional<?> set ? set.orElse(null) : values[index];
            if (extra instanceof Map<?, ?> entries) {
                entries.keySet().forEach(key -> raw.remove((String) key));
            }
        }
        raw.properties().forEach(entry -> json.putIfAbsent(entry.getKey(), entry.getValue()));
    }

    /**
     * Formats a value like a record's {@code toString}, hiding redacted members. It omits the raw
     * JSON, which repeats the fields.
     */
    String print(Object value) {
        StringJoiner text = new StringJoiner(", ", type().getSimpleName() + "[", "]");
        for (int index = 0; index < size(); index++) {
            Field field = fields.get(index);
            Shape shape = field.kind == Kind.DEFAULTED ? Shapes.nullable(field.shape) : field.shape;
            if (field.kind != Kind.RAW) {
                text.add(layout.nameOf(index, field.key) + "="
                        + shape.redact(layout.get(value, index)));
            }
        }
        return text.toString();
    }
}
