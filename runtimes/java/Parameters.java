package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Converts between a field's JSON and its text in a path, a query, a header or a form. */
final class Parameters {
    private Parameters() {}

    /** Returns the text of one value, or of one item of a list. */
    static String textOf(JsonNode json) {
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
        if (join == null) {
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

    static JsonNode fromHeader(Route.Parameter parameter, String text) {
        if (parameter.join == null) {
            return parseItem(parameter, text);
        }
        ArrayNode items = JsonNodeFactory.instance.arrayNode();
        Headers.split(text).forEach(item -> items.add(parseItem(parameter, item)));
        return items;
    }

    private static JsonNode parseItem(Route.Parameter parameter, String text) {
        if (parameter.isLiteral) {
            JsonNode literal = Json.orMissing(() -> Json.parse(text));
            if (literal.isNumber() || literal.isBoolean()) {
                return literal;
            }
        }
        return TextNode.valueOf(text);
    }
}
