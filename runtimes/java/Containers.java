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

/** The shapes that wrap another. */
final class Containers {
    private Containers() {}

    /** Passes on what it does not change. */
    abstract static class Wrapper extends Shape {
        final Shape inner;

        Wrapper(Shape inner) {
            this.inner = inner;
        }

        @Override
        Object show(Object value) {
            return inner.show(value);
        }

        @Override
        boolean isNullable() {
            return inner.isNullable();
        }

        @Override
        boolean isSecret() {
            return inner.isSecret();
        }
    }

    static final class Hinted extends Wrapper {
        private final String hint;

        Hinted(Shape inner, String hint) {
            super(inner);
            this.hint = hint;
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            return inner.read(json, reading);
        }

        @Override
        JsonNode write(Object value) {
            try {
                return inner.write(value);
            } catch (Fault fault) {
                throw fault.hinted(hint);
            }
        }
    }

    static final class Nullable extends Wrapper {
        Nullable(Shape inner) {
            super(inner);
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            return json.isNull() ? Optional.empty() : Optional.ofNullable(inner.read(json, reading));
        }

        @Override
        JsonNode write(Object value) {
            return Values.<Optional<?>>present(value).map(inner::write).orElse(NullNode.instance);
        }

        @Override
        Object show(Object value) {
            return value instanceof Optional<?> optional ? optional.map(inner::show) : value;
        }

        @Override
        boolean isNullable() {
            return true;
        }
    }

    static final class Items extends Wrapper {
        Items(Shape item) {
            super(item);
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            if (!json.isArray()) {
                throw new Fault("must be an array", json);
            }
            List<Object> items = new ArrayList<>(json.size());
            try {
                for (JsonNode item : json) {
                    items.add(inner.read(item, reading));
                }
            } catch (Fault fault) {
                throw fault.at(items.size());
            }
            return Collections.unmodifiableList(items);
        }

        @Override
        JsonNode write(Object value) {
            ArrayNode json = JsonNodeFactory.instance.arrayNode();
            for (Object item : Values.<List<?>>present(value)) {
                try {
                    json.add(inner.write(item));
                } catch (Fault fault) {
                    throw fault.at(json.size());
                }
            }
            return json;
        }

        @Override
        Object show(Object value) {
            return value instanceof List<?> items ? items.stream().map(inner::show).toList() : value;
        }

        @Override
        boolean isNullable() {
            return false;
        }
    }

    static final class Entries extends Wrapper {
        private final Shape keys;

        Entries(Shape keys, Shape values) {
            super(values);
            this.keys = keys;
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            Map<String, Object> entries = new LinkedHashMap<>();
            for (Map.Entry<String, JsonNode> entry : Json.expectObject(json).properties()) {
                try {
                    keys.read(TextNode.valueOf(entry.getKey()), reading);
                    entries.put(entry.getKey(), inner.read(entry.getValue(), reading));
                } catch (Fault fault) {
                    throw fault.at(entry.getKey());
                }
            }
            return Collections.unmodifiableMap(entries);
        }

        @Override
        JsonNode write(Object value) {
            ObjectNode json = Json.object();
            Values.<Map<?, ?>>present(value).forEach((key, item) -> {
                try {
                    json.set(keys.write(key).textValue(), inner.write(item));
                } catch (Fault fault) {
                    throw fault.at(String.valueOf(key));
                }
            });
            return json;
        }

        @Override
        Object show(Object value) {
            if (!(value instanceof Map<?, ?> entries)) {
                return value;
            }
            Map<Object, Object> shown = new LinkedHashMap<>();
            entries.forEach((key, item) -> shown.put(key, inner.show(item)));
            return shown;
        }

        @Override
        boolean isNullable() {
            return false;
        }
    }
}
