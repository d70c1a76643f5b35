package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** The shape of a struct with enumerated subtypes. It is for generated code. */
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
        children.put(tag, Struct.behind(shape));
        tags.put(Struct.behind(shape).type(), tag);
    }

    public void other(Shape shape) {
        other = Struct.behind(shape);
    }

    @Override
    Object read(JsonNode json, Reading reading) {
        String tag = Json.tagOf(json, key);
        Struct child = children.getOrDefault(tag, other);
        if (child == null) {
            throw Json.unknownTag(tag, children.keySet()).at(key);
        }
        return child.read(json, key, reading);
    }

    @Override
    JsonNode write(Object value) {
        String tag = tags.get(Values.<Object>present(value).getClass());
        if (tag != null) {
            return Json.beside(key, tag, children.get(tag).write(value));
        }
        JsonNode json = other.write(value);
        Json.tagOf(json, key);
        return json;
    }
}
