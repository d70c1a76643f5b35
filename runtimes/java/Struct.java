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

/** The shape of a struct, whose fields are described in the order of its components. It is for generated code. */
public final class Struct extends Shape {
    /** Describes some of the fields. */
    @FunctionalInterface
    public interface Part {
        void describe(Struct fields);
    }

    private enum Kind {
        PLAIN,
        DEFAULTED,
        /** A map of the keys that no other field has. */
        EXTRA,
        /** All that came for an unknown subtype. */
        RAW
    }

    /** {@code fallback} is the default as JSON. {@code keys} are those that an extra field takes, if not all. */
    private record Field(Kind kind, String key, Shape shape, String fallback, Shape keys) {}

    private final Layout layout;
    private final List<Field> fields = new ArrayList<>();
    private final Map<String, Integer> positions = new HashMap<>();
    private final List<Integer> extras = new ArrayList<>();
    private boolean isClosed;

    Struct(Class<?> type, Part[] parts) {
        layout = new Layout(type);
        for (Part part : parts) {
            part.describe(this);
        }
    }

    static Struct behind(Shape shape) {
        Shape resolved = shape.resolved();
        return resolved instanceof Containers.Wrapper wrapper ? behind(wrapper.inner) : (Struct) resolved;
    }

    public void field(String key, Shape shape) {
        positions.put(key, fields.size());
        fields.add(new Field(Kind.PLAIN, key, shape, null, null));
    }

    public void defaulted(String key, Shape shape, String fallback) {
        positions.put(key, fields.size());
        fields.add(new Field(Kind.DEFAULTED, key, shape, fallback, null));
    }

    public void extra(String name, Shape shape, Shape keys) {
        extras.add(fields.size());
        fields.add(new Field(Kind.EXTRA, name, shape, null, keys));
    }

    public void raw() {
        fields.add(new Field(Kind.RAW, "rawJson", Shapes.ANY, null, null));
    }

    /** Unknown keys rule it out as a member of an untagged union. */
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

    /** Makes a value of a builder's, where null is unset. */
    Object complete(Object[] values) {
        for (int index = 0; index < values.length; index++) {
            if (values[index] != null) {
                continue;
            }
            if (!isOptional(index) && fields.get(index).kind != Kind.EXTRA) {
                throw new IllegalStateException(type().getSimpleName() + " needs " + fields.get(index).key);
            }
            values[index] = isOptional(index) ? Optional.empty() : Map.of();
        }
        return create(values);
    }

    /** A field's value outside its {@code Optional}, or else its default, or else null. */
    Object orDefault(Object value, int index) {
        Field field = fields.get(index);
        Object held = layout.get(value, index);
        Object found = held instanceof Optional<?> optional ? optional.orElse(null) : held;
        boolean takesDefault = found == null && field.fallback != null;
        return takesDefault ? field.shape.read(Json.parse(field.fallback), Reading.LENIENT) : found;
    }

    Object orDefault(Object value, String key) {
        return orDefault(value, positions.get(key));
    }

    JsonNode writeField(Object value, String key) {
        int index = positions.get(key);
        Object held = orDefault(value, index);
        Shape shape = fields.get(index).shape;
        return shape.write(shape.isNullable() ? Optional.ofNullable(held) : held);
    }

    @Override
    Object read(JsonNode json, Reading reading) {
        return read(Json.expectObject(json), null, reading);
    }

    /** Reads an object in which {@code tagKey}, unless null, belongs to a union or a parent. */
    Object read(JsonNode json, String tagKey, Reading reading) {
        Object[] values = new Object[size()];
        for (int index = 0; index < values.length; index++) {
            Field field = fields.get(index);
            if (field.kind == Kind.RAW) {
                values[index] = json;
            } else if (field.kind != Kind.EXTRA) {
                JsonNode found = json.get(field.key);
                try {
                    if (found != null) {
                        Object value = field.shape.read(found, reading);
                        values[index] = field.kind == Kind.DEFAULTED ? Optional.of(value) : value;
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
        if (!extras.isEmpty() || (isClosed && reading.isTrial())) {
            readOtherKeys(Json.without(json, tagKey), values, reading);
        }
        return create(values);
    }

    private void readOtherKeys(ObjectNode json, Object[] values, Reading reading) {
        Map<Integer, ObjectNode> taken = new HashMap<>();
        for (Map.Entry<String, JsonNode> entry : json.remove(positions.keySet()).properties()) {
            String key = entry.getKey();
            List<Integer> takers = extras.stream().filter(index -> claims(fields.get(index), key)).toList();
            if (takers.isEmpty()) {
                takers = extras.stream().filter(index -> fields.get(index).keys == null).toList();
            }
            if (takers.isEmpty() && isClosed && reading.isTrial()) {
                throw new Fault("is not a field").at(key);
            }
            takers.forEach(index -> taken.computeIfAbsent(index, any -> Json.object()).set(key, entry.getValue()));
        }
        for (int index : extras) {
            Object unset = isOptional(index) ? Optional.empty() : Map.of();
            values[index] = taken.containsKey(index) ? fields.get(index).shape.read(taken.get(index), reading) : unset;
        }
    }

    private static boolean claims(Field field, String key) {
        try {
            return field.keys != null && field.keys.write(key) != null;
        } catch (Fault fault) {
            return false;
        }
    }

    @Override
    JsonNode write(Object value) {
        Object[] values = valuesOf(Values.present(value));
        ObjectNode json = Json.object();
        for (int index = 0; index < values.length; index++) {
            Field field = fields.get(index);
            Object held = values[index];
            if (held instanceof Optional<?> optional && optional.isEmpty()) {
                continue;
            }
            try {
                JsonNode item = field.shape.write(field.kind == Kind.DEFAULTED ? ((Optional<?>) held).get() : held);
                switch (field.kind) {
                    case EXTRA -> spread(item, json);
                    case RAW -> Json.expectObject(item).remove(positions.keySet()).properties()
                            .forEach(entry -> json.putIfAbsent(entry.getKey(), entry.getValue()));
                    default -> json.set(field.key, item);
                }
            } catch (Fault fault) {
                throw fault.at(field.key);
            }
        }
        return json;
    }

    private void spread(JsonNode extra, ObjectNode json) {
        for (Map.Entry<String, JsonNode> entry : extra.properties()) {
            if (positions.containsKey(entry.getKey())) {
                throw new Fault("is the key of a field").at(entry.getKey());
            }
            json.set(entry.getKey(), entry.getValue());
        }
    }

    /** As a record prints itself, but without the raw JSON, which repeats the fields. */
    String print(Object value) {
        StringJoiner text = new StringJoiner(", ", type().getSimpleName() + "[", "]");
        for (int index = 0; index < size(); index++) {
            Field field = fields.get(index);
            Shape shape = field.kind == Kind.DEFAULTED ? Shapes.nullable(field.shape) : field.shape;
            if (field.kind != Kind.RAW) {
                text.add(layout.nameOf(index, field.key) + "=" + shape.show(layout.get(value, index)));
            }
        }
        return text.toString();
    }
}
