package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Arrays;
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

    private final Layout layout;
    /** The fields that the record stores. */
    private final List<StructField> fields = new ArrayList<>();
    private final List<StructField> constants = new ArrayList<>();
    /** The position in {@code fields} for each key, or -1 for the key of a constant. */
    private final Map<String, Integer> positions = new HashMap<>();
    private final List<Integer> extras = new ArrayList<>();
    private StructField last;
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
        addWithKey(StructField.Kind.PLAIN, key, shape);
    }

    public void defaulted(String key, Shape shape, String defaultJson) {
        addWithKey(StructField.Kind.DEFAULTED, key, shape);
        last.defaultJson = defaultJson;
    }

    /** Adds a field that is required and write-only. */
    public void requiredInRequests(String key, Shape shape) {
        addWithKey(StructField.Kind.REQUIRED_IN_REQUESTS, key, shape);
    }

    public void writeNull(String key, Shape shape) {
        addWithKey(StructField.Kind.WRITE_NULL, key, shape);
    }

    public void notNull(String key, Shape shape) {
        addWithKey(StructField.Kind.NOT_NULL, key, shape);
    }

    public void clearable(String key, Shape shape) {
        addWithKey(StructField.Kind.CLEARABLE, key, shape);
    }

    /** Adds a field with one value. It is not one of the record's components. */
    public void constant(String key, Shape shape) {
        positions.put(key, -1);
        last = new StructField(StructField.Kind.CONSTANT, key, shape);
        constants.add(last);
    }

    public void extra(String name, Shape shape, Shape keys) {
        extras.add(fields.size());
        add(StructField.Kind.EXTRA, name, shape);
        last.keys = keys;
    }

    public void raw() {
        add(StructField.Kind.RAW, "rawJson", Shapes.ANY);
    }

    private void addWithKey(StructField.Kind kind, String key, Shape shape) {
        positions.put(key, fields.size());
        add(kind, key, shape);
    }

    private void add(StructField.Kind kind, String key, Shape shape) {
        last = new StructField(kind, key, shape);
        fields.add(last);
    }

    /** Marks the last field as no part of a request. */
    public void readOnly() {
        last.isReadOnly = true;
    }

    /** Marks the last field as no part of a response. */
    public void writeOnly() {
        last.isWriteOnly = true;
    }

    /** Lets a builder leave the last field unset, which then has this value. It may be null. */
    public void placeholder(Object value) {
        last.hasPlaceholder = true;
        last.placeholder = value;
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

    StructField fieldAt(int index) {
        return fields.get(index);
    }

    /** Returns the shape of the field or the constant with this key. */
    Shape shapeOf(String key) {
        int index = positions.get(key);
        return index >= 0
                ? fields.get(index).shape
                : constants.stream().filter(it -> it.key.equals(key)).findAny().get().shape;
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
            StructField field = fields.get(index);
            if (values[index] != null) {
                continue;
            }
            if (field.isRequired() && !field.hasPlaceholder) {
                throw new IllegalStateException(type().getSimpleName() + " needs " + field.key);
            }
            values[index] = field.hasPlaceholder ? field.placeholder : field.unset();
        }
        return create(values);
    }

    /**
     * Returns a field's value without its {@code Optional}. An unset field gives its default, or
     * null if it has none.
     */
    Object orDefault(Object value, int index) {
        StructField field = fields.get(index);
        Object found = StructField.plain(layout.get(value, index));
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

    /** Returns a copy of a value in which one field is {@code replacement}. */
    Object withField(Object value, String key, Object replacement) {
        int index = positions.get(key);
        Object[] values = valuesOf(value);
        values[index] = fields.get(index).store(replacement);
        return create(values);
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
        for (StructField constant : constants) {
            JsonNode found = json.get(constant.key);
            decodeField(constant, found, reading);
            knownKeys += found == null ? 0 : 1;
        }
        for (int index = 0; index < values.length; index++) {
            StructField field = fields.get(index);
            if (field.kind == StructField.Kind.RAW) {
                values[index] = json;
                // The tag of an unknown subtype counts as an unknown key.
                knownKeys -= tagKey == null ? 0 : 1;
            } else if (field.kind != StructField.Kind.EXTRA) {
                JsonNode found = json.get(field.key);
                values[index] = decodeField(field, found, reading);
                knownKeys += found == null ? 0 : 1;
            }
        }
        if (!extras.isEmpty() || (isClosed && reading.checksConstraints())) {
            knownKeys += decodeUnknownKeys(Json.without(json, tagKey), values, reading);
        }
        reading.countUnknownKeys(json.size() - knownKeys);
        return create(values);
    }

    private static Object decodeField(StructField field, JsonNode json, Reading reading) {
        try {
            return field.decode(json, reading);
        } catch (Fault fault) {
            throw fault.at(field.key);
        }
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
            values[index] = fields.get(index).decode(assigned.get(index), reading);
        }
        return count;
    }

    private static boolean acceptsKey(StructField field, String key) {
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
        for (StructField constant : constants) {
            if (!constant.isReadOnly || writing.keepsReadOnly(value, constant.key)) {
                json.set(constant.key, constant.encode(null, writing));
            }
        }
        for (int index = 0; index < values.length; index++) {
            StructField field = fields.get(index);
            if (field.isReadOnly && !writing.keepsReadOnly(value, field.key)) {
                continue;
            }
            try {
                JsonNode item = field.encode(values[index], writing);
                if (item == null) {
                    continue;
                }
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
            if (StructField.plain(values[index]) instanceof Map<?, ?> entries) {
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
            StructField field = fields.get(index);
            if (field.kind != StructField.Kind.RAW) {
                text.add(layout.nameOf(index, field.key) + "="
                        + field.redact(layout.get(value, index)));
            }
        }
        return text.toString();
    }
}
