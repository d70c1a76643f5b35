package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;

/** Decodes an event or a line as a stream's value. */
final class StreamItems {
    private StreamItems() {}

    /** Returns the value, or throws a {@link Fault}. {@code name} is null for a line. */
    static Object decode(StreamShapes.ItemStream stream, String name, StreamBuffer data) {
        return Fault.guardDepth(
                () -> stream.item.decode(jsonOf(stream, name, data), Reading.RESPONSE));
    }

    private static JsonNode jsonOf(StreamShapes.ItemStream stream, String name, StreamBuffer data) {
        if (stream.tagKey == null) {
            return stream.isText ? TextNode.valueOf(data.text()) : parse(data);
        }
        JsonNode value = switch (stream.events.getOrDefault(name, StreamShapes.EventData.VOID)) {
            case VOID -> Json.object();
            case SPREAD -> parse(data);
            case NESTED -> Json.object().set(name, parse(data));
            case TEXT -> Json.object().put(name, data.text());
        };
        // A union takes a bare tag only if that tag's value may be null.
        return value.isNull()
                ? TextNode.valueOf(name)
                : Json.withTag(
                        stream.tagKey, name, Json.without(Json.expectObject(value), stream.tagKey));
    }

    private static JsonNode parse(StreamBuffer data) {
        String text = data.text();
        try {
            return Json.parse(text);
        } catch (Fault fault) {
            // The parser's own message quotes the text, which may be of a redacted member.
            throw new Fault("cannot be parsed as JSON");
        }
    }
}
