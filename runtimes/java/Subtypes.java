package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** The shape of a struct with enumerated subtypes. For generated code only. */
public final class Subtypes extends Shape {
    /** Describes some of the subtypes. */
    @FunctionalInterface
    public interface Part {
        void describe(Subtypes tags);
    }

    private final String key;
    private final Map<String, Struct> children = new LinkedHashMap<>();
    private final Map<Class<?>, String> tags = new HashMap<>();
    private Struct other;

    Subtypes(String key, Part[] parts) {
        this.key = key;
        for (Part part : parts) {
            part.describe(this);
        }
    }

    public void child(String tag, Shape shape) {
        children.put(tag, Struct.unwrap(shape));
        tags.put(Struct.unwrap(shape).type(), tag);
    }

    /** Sets the struct that an unknown subtype is decoded as. Without one, it is an error. */
    public void other(Shape shape) {
        other = Struct.unwrap(shape);
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        String tag = Json.tagOf(json, key);
        Struct child = children.getOrDefault(tag, other);
        if (child == null) {
            throw Json.unknownTag(tag, children.keySet()).at(key);
        }
        return child.decode(json, key, reading);
    }

    @Override
    boolean isUnknown(Object value) {
        return !tags.containsKey(value.getClass());
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        String tag = tags.get(Values.<Object>nonNull(value).getClass());
        if (tag != null) {
            return Json.withTag(key, tag, children.get(tag).encode(value, writing));
        }
        JsonNode json = other.encode(value, writing);
        // Throws if an unknown subtype's raw JSON has no tag.
        Json.tagOf(json, key);
        return json;
    }
}
