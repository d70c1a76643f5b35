import api.runtime.ApiException;
import api.runtime.Codec;
import api.runtime.Download;
import api.runtime.HttpException;
import api.runtime.HttpFile;
import api.runtime.OAuthCodeFlow;
import api.runtime.OAuthTokenException;
import api.runtime.RouteException;
import api.runtime.RouteResponse;
import api.runtime.Upload;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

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
        boolean isAsync = args[0].equals("async");
        Lines.serve((request, response) -> {
            switch (request.path("ask").asText()) {
                case "can_cancel" -> {
                    // Load the JDK's slow HTTP client now, so that it does not count towards a
                    // scenario's time.
                    Settings.builder().build();
                    response.put("yes", true);
                }
                case "peak_memory" -> {
                    String status = Files.readString(Path.of("/proc/self/status"));
                    response.put("bytes", 1024 * Long.parseLong(
                            status.replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1")));
                }
                case "authorize" -> {
                    OAuthCodeFlow flow = new Settings().codeFlow(request);
                    OAuthCodeFlow.Authorization started = flow.authorize(
                            request.path("redirect_uri").textValue(),
                            Settings.texts(request.path("scopes")));
                    response.put("url", started.url().toString())
                            .put("state", started.state())
                            .put("verifier", started.verifier());
                }
                case "webhook", "sign" -> Hooks.answer(request, response);
                case "exchange" -> exchange(request, response, isAsync);
                default -> new Session(request, isAsync).run(response);
            }
        });
    }

    private static void exchange(JsonNode request, ObjectNode response, boolean isAsync)
            throws ReflectiveOperationException {
        String redirect = request.path("redirect_uri").textValue();
        String code = request.get("code").asText();
        String verifier = request.get("verifier").asText();
        try {
            OAuthCodeFlow flow = new Settings().codeFlow(request);
            OAuthCodeFlow.Tokens tokens = isAsync
                    ? flow.exchangeAsync(redirect, code, verifier).get()
                    : flow.exchange(redirect, code, verifier);
            response.put("access_token", tokens.accessToken())
                    .put("refresh_token", tokens.refreshToken().orElse(null));
        } catch (Exception e) {
            reportError(e, response);
        }
    }

    /** Makes one call, and returns its result or its error. */
    static ObjectNode call(JsonNode call, Object client, boolean isAsync) throws Exception {
        ObjectNode response = Lines.MAPPER.createObjectNode();
        new Driver(call, response, isAsync).run(client);
        return response;
    }

    private void run(Object client) throws Exception {
        if (call.has("cancel_after_ms")) {
            cancellation.completeOnTimeout(
                    null, call.get("cancel_after_ms").asLong(), TimeUnit.MILLISECONDS);
        }
        try {
            report(invoke(client));
        } catch (Exception e) {
            reportError(e, response);
        } finally {
            cancellation.cancel(true);
            Thread.interrupted();
        }
    }

    private Object invoke(Object client) throws Exception {
        String[] route = call.get("route").asText().replace(":", "_v").split("/", 2);
        Object routes = Settings.method(client, Settings.camelCase(route[0])).invoke(client);
        String name = Settings.camelCase(route[1])
                + (call.has("with_response") ? "WithResponse" : "")
                + (call.has("pages") ? "Items" : isAsync ? "Async" : "");
        List<Object> arguments = new ArrayList<>();
        if (call.has("arg")) {
            arguments.add(codec("arg_type").fromTree(call.get("arg")));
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
        Object result = Settings.method(routes, name).invoke(routes, arguments.toArray());
        if (result instanceof CompletableFuture<?> future) {
            cancellation.thenRun(() -> future.cancel(true));
            return future.get();
        }
        return result;
    }

    /** Of the types that routes take and return here, only a file has no name. */
    private Codec<Object> codec(String key) throws ReflectiveOperationException {
        return call.hasNonNull(key) ? Lines.codec(call.get(key)) : Lines.codec(HttpFile.class);
    }

    private void report(Object result) throws Exception {
        if (result instanceof RouteResponse<?> whole) {
            ObjectNode headers = response.put("status", whole.status()).putObject("headers");
            whole.headers().map().forEach((name, lines) ->
                    headers.put(name.toLowerCase(Locale.ROOT), String.join(", ", lines)));
            report(whole.result());
        } else if (call.has("pages") || call.has("stream")) {
            collect(Items.in(result));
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
                            : codec("result_type").toTree(result));
        }
    }

    private void collect(Iterable<?> source) throws Exception {
        Items items = new Items(call);
        try {
            if (isAsync && !call.has("take")) {
                CompletableFuture<?> done = items.collectAsync(source);
                cancellation.thenRun(() -> done.cancel(true));
                done.get();
            } else {
                items.collect(source);
            }
        } finally {
            items.report(response);
        }
    }

    static void reportError(Throwable thrown, ObjectNode response)
            throws ReflectiveOperationException {
        if (!(thrown instanceof ApiException) && thrown.getCause() != null) {
            reportError(thrown.getCause(), response);
            return;
        }
        ObjectNode error = response.putObject("error").put("message", thrown.toString());
        String ownName = thrown.getClass().getSimpleName();
        String className = thrown instanceof HttpException ? "HttpException" : ownName;
        error.put("kind", thrown instanceof RouteException ? "route" : switch (className) {
            case "HttpException" -> "http";
            case "OAuthTokenException" -> "oauth";
            case "DecodeException" -> "decode";
            case "TransportException" -> "transport";
            case "CallTimeoutException" -> "timeout";
            case "ValidationException" -> "invalid";
            case "CancellationException", "InterruptedIOException" -> "cancelled";
            default -> "other";
        });
        if (thrown instanceof RouteException route) {
            error.set("value", jsonOf(thrown, route.error()));
        } else if (thrown instanceof HttpException.Rejection rejection) {
            error.putObject("rejection")
                    .put("name", ownName.replaceFirst("HttpException\\d*$", ""))
                    .set("value", jsonOf(thrown, rejection.error()));
        } else if (thrown instanceof HttpException) {
            error.putNull("rejection");
        } else if (thrown instanceof OAuthTokenException oauth) {
            error.put("code", oauth.code().orElse(null)).putNull("status");
            oauth.status().ifPresent(status -> error.put("status", status));
        }
        if (thrown instanceof ApiException api) {
            error.put("class", classOf(api));
            api.reply().ifPresent(reply -> error.put("status", reply.status())
                    .put("body", reply.body())
                    .put("request_id", reply.requestId().orElse(null)));
        }
    }

    private static JsonNode jsonOf(Throwable thrown, Object error)
            throws ReflectiveOperationException {
        Class<?> type = thrown.getClass().getDeclaredMethod("error").getReturnType();
        return error instanceof String text
                ? TextNode.valueOf(text)
                : Lines.codec(type).toTree(error);
    }

    private static String classOf(ApiException e) {
        return e.isBadRequest() ? "bad_request"
                : e.isUnauthorized() ? "unauthorized"
                : e.isForbidden() ? "forbidden"
                : e.isNotFound() ? "not_found"
                : e.isConflict() ? "conflict"
                : e.isUnprocessable() ? "unprocessable"
                : e.isRateLimited() ? "rate_limited"
                : e.isServerError() ? "server_error"
                : null;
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
