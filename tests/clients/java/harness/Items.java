import api.runtime.Codec;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.reflect.Method;
import java.util.Iterator;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Collects the items of pages or of a stream, whose class only some packages have. */
final class Items {
    private final JsonNode call;
    private final Codec<Object> codec;
    private final ArrayNode kept = Lines.MAPPER.createArrayNode();
    private long count;

    Items(JsonNode call) throws ReflectiveOperationException {
        this.call = call;
        codec = call.hasNonNull("item_type") ? Lines.codec(call.get("item_type")) : null;
    }

    /** Returns the result if it is iterable, and otherwise its field that is a stream. */
    static Iterable<?> in(Object result) throws ReflectiveOperationException {
        if (result instanceof Iterable<?> whole) {
            return whole;
        }
        for (Method accessor : result.getClass().getMethods()) {
            if (accessor.getReturnType().getSimpleName().equals("ApiStream")) {
                return (Iterable<?>) accessor.invoke(result);
            }
        }
        throw new IllegalArgumentException("the result has no stream");
    }

    void collect(Iterable<?> source) throws Exception {
        try {
            Iterator<?> all = source.iterator();
            while (count < call.path("take").asLong(Long.MAX_VALUE) && all.hasNext()) {
                add(all.next());
            }
        } finally {
            if (source instanceof AutoCloseable stream) {
                stream.close();
            }
        }
    }

    CompletableFuture<?> collectAsync(Iterable<?> source) throws ReflectiveOperationException {
        Consumer<Object> action = this::add;
        Method forEachAsync = Settings.method(source, "forEachAsync");
        return (CompletableFuture<?>) forEachAsync.invoke(source, action);
    }

    private synchronized void add(Object item) {
        count++;
        if (!call.has("discard")) {
            Object plain = item instanceof Optional<?> nullable ? nullable.orElse(null) : item;
            kept.add(codec == null || plain == null
                    ? Lines.MAPPER.valueToTree(plain)
                    : codec.toTree(plain));
        }
    }

    synchronized void report(ObjectNode response) {
        if (call.has("discard")) {
            response.put("count", count);
        } else {
            response.set("items", kept.deepCopy());
        }
    }
}
