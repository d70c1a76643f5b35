package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.POJONode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Describes streams to the runtime. For generated code only. */
public final class StreamShapes {
    /** What an event's data is, and where the union's JSON has it. */
    public enum EventData {
        /** It is ignored. */
        VOID,
        /** An object, whose keys go beside the tag. */
        SPREAD,
        /** Any JSON, which goes under the tag's name. */
        NESTED,
        /** The content of a string, which goes under the tag's name. */
        TEXT
    }

    /** An event whose name is a union's tag. */
    public static final class NamedEvent {
        String name;
        EventData data;

        public NamedEvent name(String value) {
            name = value;
            return this;
        }

        public NamedEvent data(EventData value) {
            data = value;
            return this;
        }
    }

    /** How a response's events or lines become values. */
    public static final class ItemStream extends Route.LiveBody {
        Shape item;
        byte[] end;
        boolean isText;
        String tagKey;
        final Map<String, EventData> events = new HashMap<>();

        public ItemStream item(Shape value) {
            item = value;
            return this;
        }

        /** Sets the data that must end the stream. */
        public ItemStream end(String value) {
            end = Values.utf8(value);
            return this;
        }

        /** Marks an event's data as the content of a string, and not JSON. */
        public ItemStream isText() {
            isText = true;
            return this;
        }

        /** Makes each event's name a tag, which the item's JSON has under this key. */
        public ItemStream tagKey(String value) {
            tagKey = value;
            return this;
        }

        public ItemStream events(NamedEvent... values) {
            for (NamedEvent event : values) {
                events.put(event.name, event.data);
            }
            return this;
        }

        @Override
        JsonNode open(Received received) {
            return new POJONode(new ApiStream<>(new StreamReader(this, received)));
        }
    }

    /** In a response, the JSON tree holds the {@link ApiStream} itself. Elsewhere it is a list. */
    private static final class StreamShape extends Shape {
        private final Shape list;

        StreamShape(Shape item) {
            list = Shapes.list(item);
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            return json instanceof POJONode node && node.getPojo() instanceof ApiStream<?> received
                    ? received
                    : ApiStream.of((List<?>) list.decode(json, reading));
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return list.encode(Values.<ApiStream<?>>nonNull(value).stream().toList(), writing);
        }
    }

    private StreamShapes() {}

    public static Shape of(Shape item) {
        return new StreamShape(item);
    }
}
