import api.runtime.ClientBuilder;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Makes the client of one scenario and all its calls, and reports what it saw on the way. */
final class Session extends Handler {
    private static final Logger LOGGER = Logger.getLogger("api");

    private final JsonNode call;
    private final boolean isAsync;
    private final Settings settings = new Settings();
    private final List<String> hooks = new CopyOnWriteArrayList<>();
    private final List<String> hooksSaw = new CopyOnWriteArrayList<>();
    private final List<String> log = new CopyOnWriteArrayList<>();

    Session(JsonNode call, boolean isAsync) {
        this.call = call;
        this.isAsync = isAsync;
    }

    void run(ObjectNode response) throws Exception {
        if (call.has("log")) {
            LOGGER.setLevel(Level.FINE);
            LOGGER.addHandler(this);
        }
        try {
            Object client = client();
            response.put("client", client.toString());
            Object last = client;
            if (call.has("derive")) {
                Object builder = Settings.method(client, "toBuilder").invoke(client);
                last = settings.apply((ClientBuilder<?>) builder, call.get("derive")).build();
            }
            List<ObjectNode> replies = call.has("concurrent") ? atOnce(last) : inTurn(client, last);
            List<ObjectNode> failed = replies.stream().filter(it -> it.has("error")).toList();
            boolean showsFailure = call.has("concurrent") && !failed.isEmpty();
            response.setAll(showsFailure ? failed.get(0) : replies.get(replies.size() - 1));
            if (call.has("concurrent") || call.has("repeat")) {
                response.put("failures", failed.size());
            }
        } catch (Exception e) {
            Driver.reportError(e, response);
        } finally {
            LOGGER.setLevel(null);
            LOGGER.removeHandler(this);
            Network.useNoProxy();
        }
        if (settings.rotated != null) {
            settings.rotated.forEach(response.putArray("rotated")::add);
        }
        if (call.has("hooks")) {
            hooks.forEach(response.putArray("hooks")::add);
            hooksSaw.forEach(response.putArray("hooks_saw")::add);
        }
        if (call.has("log")) {
            log.forEach(response.putArray("log")::add);
        }
    }

    private Object client() throws Exception {
        ClientBuilder<?> builder = settings.apply(Settings.builder(), call.get("client"));
        if (call.has("hooks")) {
            builder.beforeRequest(request -> {
                hooks.add("before " + request.route() + " " + request.method());
                hooksSaw.add(request.toString());
                request.headers().put("X-Hook", request.route());
            });
            builder.afterResponse(reply -> {
                hooks.add("after " + reply.route() + " " + reply.status());
                hooksSaw.add(reply.toString());
            });
        }
        return builder.build();
    }

    private List<ObjectNode> inTurn(Object client, Object last) throws Exception {
        List<ObjectNode> replies = new ArrayList<>();
        for (int left = call.path("repeat").asInt(1); left > 1; left--) {
            replies.add(Driver.call(call, client, isAsync));
            Thread.sleep(call.path("pause_ms").asLong());
        }
        replies.add(Driver.call(call, last, isAsync));
        return replies;
    }

    private List<ObjectNode> atOnce(Object client) throws Exception {
        int count = call.get("concurrent").asInt();
        CyclicBarrier start = new CyclicBarrier(count);
        Callable<ObjectNode> task = () -> {
            start.await();
            return Driver.call(call, client, isAsync);
        };
        ExecutorService threads = Executors.newFixedThreadPool(count);
        try {
            List<ObjectNode> replies = new ArrayList<>();
            for (Future<ObjectNode> reply : threads.invokeAll(Collections.nCopies(count, task))) {
                replies.add(reply.get());
            }
            return replies;
        } finally {
            threads.shutdown();
        }
    }

    @Override
    public void publish(LogRecord line) {
        log.add(line.getMessage());
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
}
