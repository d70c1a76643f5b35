package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** Converts between a field's JSON and its text in a path, a query, a header or a form. */
final class Parameters {
    private Parameters() {}

    /** Returns the text of one value, or of one item of a list. */
    static String textOf(JsonNode json) {
        if (json.isNull()) {
            return "";
        }
        if (json.isDouble()) {
            return Values.shortest(json.doubleValue()).toPlainString();
        }
        // An object can only be a void tag, whose name is its first value.
        return json.isObject() && !json.isEmpty() ? json.elements().next().asText() : json.asText();
    }

    /** Converts each item of a list, or else the value itself. */
    static <T> List<T> mapItems(JsonNode value, Function<JsonNode, T> convert) {
        List<T> items = new ArrayList<>();
        try {
            for (JsonNode item : value.isArray() ? value : List.of(value)) {
                items.add(convert.apply(item));
            }
        } catch (Fault fault) {
            throw value.isArray() ? fault.at(items.size()) : fault;
        }
        return items;
    }

    /** Returns the percent-encoded text of each time that the parameter is sent. */
    static List<String> escaped(Route.Parameter parameter, JsonNode value) {
        String join = parameter.join;
        if (join == null || !value.isArray()) {
            return mapItems(value, item -> Urls.escape(textOf(item)));
        }
        // A comma in an item is escaped, so a bare one can separate. Other separators are not legal
        // in a URL without an escape.
        boolean isComma = join.equals(",");
        List<String> items = mapItems(value, item -> {
            if (!isComma && textOf(item).contains(join)) {
                throw new Fault("must not contain \"" + join + "\", which separates the items");
            }
            return Urls.escape(textOf(item));
        });
        if (items.equals(List.of(""))) {
            throw new Fault("must not have only an empty item, which is sent as an empty list is");
        }
        return List.of(String.join(isComma ? join : Urls.escape(join), items));
    }

    static String toHeader(JsonNode value) {
        return value.isArray()
                ? String.join(",", mapItems(value, item -> Headers.item(textOf(item))))
                : Headers.exact(textOf(value));
    }

    /**
     * Passes on each single value of a {@code deep} parameter, with a name such as
     * {@code items[0][price]}. Returns false if there is none.
     */
    static boolean flatten(String name, JsonNode value, BiConsumer<String, JsonNode> add) {
        if (!value.isContainerNode()) {
            add.accept(name, value);
            return true;
        }
        boolean hasAny = false;
        for (int index = 0; value.isArray() && index < value.size(); index++) {
            try {
                hasAny = flatten(name + "[" + index + "]", value.get(index), add);
                if (!hasAny) {
                    throw new Fault("must not be empty, as it would be left out of its list");
                }
            } catch (Fault fault) {
                throw fault.at(index);
            }
        }
        for (Map.Entry<String, JsonNode> entry : value.properties()) {
            String key = entry.getKey();
            try {
                if (key.isEmpty() || key.contains("[") || key.contains("]")) {
                    throw new Fault("must have a key that is not empty and has no bracket");
                }
                hasAny |= flatten(name + "[" + key + "]", entry.getValue(), add);
            } catch (Fault fault) {
                throw fault.at(key);
            }
        }
        return hasAny;
    }

    /** Returns the JSON of a response's header. {@code owner} is the struct that has the field. */
    static JsonNode fromHeader(Route.Parameter parameter, Shape owner, String text) {
        if (parameter.isChoice) {
            return choose(Containers.unwrap(Struct.unwrap(owner).shapeOf(parameter.key)), text);
        }
        if (parameter.join == null) {
            return parseItem(parameter.isLiteral, text);
        }
        return listOf(Headers.split(text), item -> parseItem(parameter.isLiteral, item));
    }

    /** Returns the first reading of a header that fits a choice, or a list of choices. */
    private static JsonNode choose(Shape shape, String text) {
        List<String> items = Headers.split(text);
        JsonNode literals = listOf(items, item -> {
            JsonNode literal = parseItem(true, item);
            boolean isLiteral = fits(shape, JsonNodeFactory.instance.arrayNode().add(literal));
            return isLiteral ? literal : TextNode.valueOf(item);
        });
        List<JsonNode> readings = new ArrayList<>();
        JsonNode literal = parseItem(true, text);
        if (!literal.isTextual()) {
            readings.add(literal);
        }
        readings.addAll(List.of(literals, listOf(items, TextNode::valueOf)));
        readings.add(readings.size() - (items.size() > 1 ? 0 : 2), TextNode.valueOf(text));
        return readings.stream()
                .filter(json -> fits(shape, json))
                .findFirst()
                .orElse(TextNode.valueOf(text));
    }

    private static boolean fits(Shape shape, JsonNode json) {
        try {
            return !shape.isUnknown(shape.decode(json, Reading.RESPONSE));
        } catch (Fault mismatch) {
            return false;
        }
    }

    private static JsonNode listOf(List<String> items, Function<String, JsonNode> parse) {
        ArrayNode list = JsonNodeFactory.instance.arrayNode();
        items.forEach(item -> list.add(parse.apply(item)));
        return list;
    }

    private static JsonNode parseItem(boolean isLiteral, String text) {
        if (isLiteral) {
            JsonNode literal = Json.orMissing(() -> Json.parse(text));
            if (literal.isNumber() || literal.isBoolean()) {
                return literal;
            }
        }
        return TextNode.valueOf(text);
    }
}
