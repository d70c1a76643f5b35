package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The shapes that wrap another shape, such as lists, maps and nullable types. */
final class Containers {
    private Containers() {}

    /** Returns the shape inside any aliases and wrappers, other than a list or a map. */
    static Shape unwrap(Shape shape) {
        Shape resolved = shape.resolved();
        boolean isCollection = resolved instanceof ListShape || resolved instanceof MapShape;
        return resolved instanceof Wrapper wrapper && !isCollection
                ? unwrap(wrapper.inner)
                : resolved;
    }

    /** A shape that delegates to {@code inner}, except where a subclass overrides it. */
    abstract static class Wrapper extends Shape {
        final Shape inner;

        Wrapper(Shape inner) {
            this.inner = inner;
        }

        @Override
        Object redact(Object value) {
            return inner.redact(value);
        }

        @Override
        boolean isNullable() {
            return inner.isNullable();
        }

        @Override
        boolean isRedacted() {
            return inner.isRedacted();
        }
    }

    /** Adds an alias's doc to validation errors, because it often explains the constraint. */
    static final class Hinted extends Wrapper {
        private final String hint;

        Hinted(Shape inner, String hint) {
            super(inner);
            this.hint = hint;
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            return inner.decode(json, reading);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            try {
                return inner.encode(value, writing);
            } catch (Fault fault) {
                throw fault.withHint(hint);
            }
        }
    }

    /** A nullable type, whose Java value is an {@code Optional}. */
    static final class Nullable extends Wrapper {
        Nullable(Shape inner) {
            super(inner);
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            return json.isNull()
                    ? Optional.empty()
                    : Optional.ofNullable(inner.decode(json, reading));
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            Optional<?> optional = Values.nonNull(value);
            return optional.isEmpty() ? NullNode.instance : inner.encode(optional.get(), writing);
        }

        @Override
        Object redact(Object value) {
            return value instanceof Optional<?> optional ? optional.map(inner::redact) : value;
        }

        @Override
        boolean isNullable() {
            return true;
        }
    }

    /** A list, which is sent as a JSON array. */
    static final class ListShape extends Wrapper {
        ListShape(Shape item) {
            super(item);
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            if (!json.isArray()) {
                throw new Fault("must be an array", json);
            }
            List<Object> items = new ArrayList<>(json.size());
            try {
                for (JsonNode item : json) {
                    items.add(inner.decode(item, reading));
                }
            } catch (Fault fault) {
                throw fault.at(items.size());
            }
            return Collections.unmodifiableList(items);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            ArrayNode json = JsonNodeFactory.instance.arrayNode();
            for (Object item : Values.<List<?>>nonNull(value)) {
                try {
                    json.add(inner.encode(item, writing));
                } catch (Fault fault) {
                    throw fault.at(json.size());
                }
            }
            return json;
        }

        @Override
        Object redact(Object value) {
            return value instanceof List<?> items
                    ? items.stream().map(inner::redact).toList()
                    : value;
        }

        @Override
        boolean isNullable() {
            return false;
        }
    }

    /** A map, which is sent as a JSON object. */
    static final class MapShape extends Wrapper {
        private final Shape keys;

        MapShape(Shape keys, Shape values) {
            super(values);
            this.keys = keys;
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            Map<String, Object> entries = new LinkedHashMap<>();
            for (Map.Entry<String, JsonNode> entry : Json.expectObject(json).properties()) {
                try {
                    keys.decode(TextNode.valueOf(entry.getKey()), reading);
                    entries.put(entry.getKey(), inner.decode(entry.getValue(), reading));
                } catch (Fault fault) {
                    throw fault.at(entry.getKey());
                }
            }
            reading.countUnknownKeys(0);
            return Collections.unmodifiableMap(entries);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            ObjectNode json = Json.object();
            Values.<Map<?, ?>>nonNull(value).forEach((key, item) -> {
                try {
                    json.set(keys.encode(key, writing).textValue(), inner.encode(item, writing));
                } catch (Fault fault) {
                    throw fault.at(String.valueOf(key));
                }
            });
            return json;
        }

        @Override
        Object redact(Object value) {
            if (!(value instanceof Map<?, ?> entries)) {
                return value;
            }
            Map<Object, Object> redacted = new LinkedHashMap<>();
            entries.forEach((key, item) -> redacted.put(key, inner.redact(item)));
            return redacted;
        }

        @Override
        boolean isNullable() {
            return false;
        }
    }
}
