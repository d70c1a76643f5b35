package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;

/** Checks {@code schema.Unique}. As JSON, {@code 1} equals {@code 1.0} and keys have no order. */
final class Uniqueness {
    private Uniqueness() {}

    static void check(JsonNode items) {
        // Strings are comparable, so the map stays fast even if their hashes collide.
        Map<String, Integer> seen = new HashMap<>();
        for (int index = 0; index < items.size(); index++) {
            StringBuilder text = new StringBuilder();
            append(items.get(index), text);
            Integer first = seen.putIfAbsent(text.toString(), index);
            if (first != null) {
                throw new Fault(
                        "must not repeat an item, but [" + first + "] equals [" + index + "]");
            }
        }
    }

    /** Appends a text that is the same for two values only if they are equal. */
    private static void append(JsonNode json, StringBuilder out) {
        if (json.isArray()) {
            out.append('[');
            json.forEach(item -> append(item, out));
            out.append(']');
        } else if (json.isObject()) {
            Map<String, JsonNode> sorted = new TreeMap<>();
            json.properties().forEach(entry -> sorted.put(entry.getKey(), entry.getValue()));
            out.append('{');
            sorted.forEach((key, item) -> {
                appendString(key, out);
                append(item, out);
            });
            out.append('}');
        } else if (json.isTextual() || json.isBinary()) {
            appendString(json.asText(), out);
        } else if (json.isPojo()) {
            // A file is not read for this check, so it equals no other.
            out.append(UUID.randomUUID());
        } else if (json.isFloatingPointNumber()) {
            double number = json.doubleValue();
            out.append(number % 1 == 0 ? new BigDecimal(number).toPlainString() : number);
        } else {
            out.append(json.asText());
        }
        out.append(',');
    }

    private static void appendString(String text, StringBuilder out) {
        out.append('"').append(text.length()).append(':').append(text);
    }
}
