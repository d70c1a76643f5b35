import api.runtime.ApiException;
import api.runtime.ClientBuilder;
import api.runtime.Codec;
import api.runtime.Download;
import api.runtime.Pages;
import api.runtime.RouteException;
import api.runtime.Upload;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Method;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Makes the call that each test scenario describes, and reports its result or error. */
final class Driver {
    private final JsonNode call;
    private final ObjectNode response;
    private final boolean isAsync;
    private final CompletableFuture<Void> cancellation = new CompletableFuture<>();

    private Driver(JsonNode call, ObjectNode response, boolean isAsync) {
        this.call = call;
        this.response = response;
        this.isAsync = isAsync;
    }

    public static void main(String[] args) throws Exception {
        Lines.serve((request, response) -> {
            switch (request.path("ask").asText()) {
                case "can_cancel" -> {
                    // Load the JDK's slow HTTP client now, so that it does not count towards a
                    // scenario's time.
                    builder().build();
                    response.put("yes", true);
                }
                case "peak_memory" -> {
                    String status = Files.readString(Path.of("/proc/self/status"));
                    response.put("bytes", 1024 * Long.parseLong(
                            status.replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1")));
                }
                default -> new Driver(request, response, args[0].equals("async")).run();
            }
        });
    }

    private static ClientBuilder<?> builder() throws ReflectiveOperationException {
        return (ClientBuilder<?>) Class.forName("api.ApiClient").getMethod("builder").invoke(null);
    }

    private Object client() throws Exception {
        ClientBuilder<?> builder = builder();
        for (Map.Entry<String, JsonNode> setting : call.get("client").properties()) {
            JsonNode value = setting.getValue();
            int[] calls = {0};
            switch (value.isNull() ? "" : setting.getKey()) {
                case "base_url" -> builder.baseUrl(value.asText());
                case "token" -> builder.token(value.asText());
                case "token_provider" ->
                        builder.tokenProvider(
                                () -> value.get(Math.min(calls[0]++, value.size() - 1)).asText());
                case "basic" -> builder.app(value.get(0).asText(), value.get(1).asText());
                case "headers" -> value.properties()
                        .forEach(it -> builder.header(it.getKey(), it.getValue().asText()));
                case "proxy" -> Network.useProxy(
                        URI.create(value.asText()),
                        URI.create(call.at("/client/base_url").asText()).getScheme());
                case "trust" -> builder.httpClient(Network.trusting(Path.of(value.asText())));
                case "timeout_ms" -> builder.timeout(Duration.ofMillis(value.asLong()));
                case "max_retries" -> builder.maxRetries(value.asInt());
                case "backoff_ms" -> builder.backoff(Duration.ofMillis(value.asLong()));
                default -> {}
            }
        }
        return builder.build();
    }

    private void run() throws Exception {
        if (call.has("cancel_after_ms")) {
            cancellation.completeOnTimeout(
                    null, call.get("cancel_after_ms").asLong(), TimeUnit.MILLISECONDS);
        }
        try {
            Object client = client();
            response.put("client", client.toString());
            report(invoke(client));
        } catch (Exception e) {
            reportError(e);
        } finally {
            cancellation.cancel(true);
            Thread.interrupted();
            Network.useNoProxy();
        }
    }

    private Object invoke(Object client) throws Exception {
        String[] route = call.get("route").asText().replace(":", "_v").split("/", 2);
        Object routes = client.getClass().getMethod(route[0]).invoke(client);
        String name = Pattern.compile("[_/](.)").matcher(route[1])
                .replaceAll(it -> it.group(1).toUpperCase(Locale.ROOT))
                + (call.has("pages") ? "Items" : isAsync ? "Async" : "");
        List<Object> arguments = new ArrayList<>();
        if (call.has("arg")) {
            arguments.add(Lines.codec(call.get("arg_type")).fromTree(call.get("arg")));
        }
        JsonNode upload = call.path("upload");
        if (upload.has("text")) {
            arguments.add(Upload.of(upload.get("text").asText().getBytes(StandardCharsets.UTF_8)));
        } else if (upload.has("stream")) {
            arguments.add(Upload.of(new Filler(upload.get("stream").asLong())));
        }
        if (!isAsync) {
            cancellation.thenRun(Thread.currentThread()::interrupt);
        }
        Method method =
                Stream.of(routes.getClass().getMethods())
                        .filter(it -> it.getName().equals(name))
                        .findAny()
                        .get();
        Object result = method.invoke(routes, arguments.toArray());
        if (result instanceof CompletableFuture<?> future) {
            cancellation.thenRun(() -> future.cancel(true));
            return future.get();
        }
        return result;
    }

    private void report(Object result) throws Exception {
        if (result instanceof Pages<?> pages) {
            Codec<Object> codec = Lines.codec(call.get("item_type"));
            ArrayNode items = Lines.MAPPER.createArrayNode();
            if (isAsync && !call.has("take")) {
                pages.forEachAsync(item -> items.add(codec.toTree(item))).get();
            } else {
                pages.stream()
                        .limit(call.path("take").asLong(Long.MAX_VALUE))
                        .map(codec::toTree)
                        .forEach(items::add);
            }
            response.set("items", items);
        } else if (result instanceof Download<?> download) {
            try (download) {
                if (isAsync) {
                    cancellation.thenRun(Thread.currentThread()::interrupt);
                }
                byte[] head = download.content().readNBytes(64);
                long size = head.length
                        + download.content().transferTo(OutputStream.nullOutputStream());
                response.putObject("download")
                        .put("size", size)
                        .put("head", new String(head, StandardCharsets.UTF_8));
            }
            report(download.result());
        } else if (result instanceof Optional<?> nullable) {
            report(nullable.orElse(null));
        } else {
            boolean isNull = result == null || call.has("discard");
            response.set(
                    "result",
                    isNull
                            ? NullNode.instance
                            : Lines.codec(call.get("result_type")).toTree(result));
        }
    }

    private void reportError(Throwable thrown) throws ReflectiveOperationException {
        if (!(thrown instanceof ApiException) && thrown.getCause() != null) {
            reportError(thrown.getCause());
            return;
        }
        ObjectNode error = response.putObject("error").put("message", thrown.toString());
        String className = thrown.getClass().getSimpleName();
        error.put("kind", thrown instanceof RouteException ? "route" : switch (className) {
            case "HttpException" -> "http";
            case "DecodeException" -> "decode";
            case "TransportException" -> "transport";
            case "CallTimeoutException" -> "timeout";
            case "ValidationException" -> "invalid";
            case "CancellationException", "InterruptedIOException" -> "cancelled";
            default -> "other";
        });
        if (thrown instanceof RouteException route) {
            error.set("value",
                    Lines.codec(route.getClass().getDeclaredMethod("error").getReturnType())
                            .toTree(route.error()));
        }
        if (thrown instanceof ApiException api) {
            api.reply().ifPresent(reply -> error.put("status", reply.status())
                    .put("body", reply.body())
                    .put("request_id", reply.requestId().orElse(null)));
        }
    }

    /** A stream of {@code size} bytes, all {@code x}, for testing large uploads. */
    private static final class Filler extends InputStream {
        private long remaining;

        Filler(long size) {
            remaining = size;
        }

        @Override
        public int read() {
            return read(new byte[1], 0, 1) < 0 ? -1 : 'x';
        }

        @Override
        public int read(byte[] target, int offset, int length) {
            int count = (int) Math.min(remaining, length);
            Arrays.fill(target, offset, offset + count, (byte) 'x');
            remaining -= count;
            return count == 0 && length > 0 ? -1 : count;
        }
    }
}
