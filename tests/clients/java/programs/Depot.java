import api.ApiClient;
import api.depot.Cargo;
import api.depot.Delivery;
import api.depot.Parcel;
import api.runtime.DecodeException;
import api.runtime.TransportException;
import api.runtime.Upload;
import api.runtime.ValidationException;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;

/** Checks what the shared scenarios cannot express. The argument names the method to run. */
final class Depot {
    private static final List<HttpServer> SERVERS = new ArrayList<>();
    private static final List<String> SEEN = new CopyOnWriteArrayList<>();

    private Depot() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        try {
            Depot.class.getDeclaredMethod(args[0]).invoke(null);
            System.out.println("done");
        } finally {
            SERVERS.forEach(server -> server.stop(0));
        }
    }

    /** Starts a server, and returns its port. */
    private static int serve(String address, HttpHandler handler) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(address, 0), 4096);
        server.createContext("/", handler);
        server.start();
        SERVERS.add(server);
        return server.getAddress().getPort();
    }

    private static ApiClient client(String baseUrl) {
        return ApiClient.builder().baseUrl(baseUrl).token("t").backoff(Duration.ZERO).build();
    }

    private static ApiClient clientOf(HttpHandler handler) throws IOException {
        return client("http://127.0.0.1:" + serve("127.0.0.1", handler));
    }

    private static void reply(HttpExchange exchange, String body) throws IOException {
        exchange.getRequestBody().readAllBytes();
        exchange.sendResponseHeaders(200, body.length());
        exchange.getResponseBody().write(body.getBytes(StandardCharsets.UTF_8));
        exchange.close();
    }

    private static String header(HttpExchange exchange, String name) {
        return exchange.getRequestHeaders().getFirst(name);
    }

    private static String rejection(Class<? extends RuntimeException> expected, Runnable action) {
        try {
            action.run();
        } catch (RuntimeException e) {
            return expected.cast(e).getMessage();
        }
        throw new AssertionError("nothing was thrown");
    }

    static void readOnlyFieldsNeedNoValue() throws IOException {
        ApiClient client = clientOf(exchange -> {
            SEEN.add(header(exchange, "Dropbox-API-Arg"));
            reply(exchange, "null");
        });
        Parcel parcel = Parcel.builder().label("a").build();
        assert parcel.equals(new Parcel(0, null, "a")) && parcel.toString().contains("code=null");
        client.depot().send(parcel, Upload.of(new byte[0]));
        assert SEEN.equals(List.of("{\"label\":\"a\"}")) : SEEN;
        assert rejection(ValidationException.class, () -> Parcel.CODEC.toJson(parcel))
                .contains("code");
    }

    static void aRejectedCallLeavesItsUpload() throws IOException {
        ApiClient client = clientOf(exchange -> {
            SEEN.add(new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8));
            reply(exchange, "null");
        });
        Upload content = Upload.of(new ByteArrayInputStream(new byte[] {'h', 'i'}));
        Parcel valid = Parcel.builder().label("a").build();
        Parcel invalid = Parcel.builder().label("").build();
        rejection(ValidationException.class, () -> client.depot().send(invalid, content));
        for (ApiClient wrong : List.of(
                client.toBuilder().token("a\nb").build(),
                client.toBuilder().header("a b", "c").build(),
                client.toBuilder().header("Content-Length", "two").build(),
                client.toBuilder().baseUrl("nowhere").build())) {
            rejection(ValidationException.class, () -> wrong.depot().send(valid, content));
        }
        client.depot().send(valid, content);
        assert SEEN.equals(List.of("hi")) : SEEN;
    }

    /** The system's time zone is nine hours ahead of UTC. */
    static void aDayDoesNotSlip() {
        for (String time : List.of("2031-05-03T15:00:00Z", "2031-05-04T00:00:00Z")) {
            String json = Delivery.CODEC.toJson(
                    Delivery.builder().day(Instant.parse(time)).build());
            assert json.equals("{\"day\":\"2031-05-04\"}") : json;
        }
        Instant at = Delivery.CODEC.fromJson("{\"at\":\"2031-05-04T01:15:00+09:00\"}").at().get();
        String json = Delivery.CODEC.toJson(Delivery.builder().moment(at).at(at).build());
        assert json.equals("{\"moment\":\"2031-05-03T16:15\",\"at\":\"2031-05-03T16:15:00Z\"}")
                : json;
    }

    private static String nested(int depth, String innermost) {
        return "{\"inner\":".repeat(depth) + innermost + ",\"sack\":true}".repeat(depth);
    }

    /** Both structs fit at each level, so trying each of them afresh would never end. */
    static void nestedUntaggedUnions() throws IOException {
        assert Cargo.CODEC.toJson(Cargo.CODEC.fromJson(nested(100, "1"))).equals(nested(100, "1"));
        rejection(DecodeException.class, () -> Cargo.CODEC.fromJson(nested(100, "[]")));
        ApiClient client = clientOf(exchange -> reply(exchange, nested(100_000, "1")));
        assert rejection(DecodeException.class, client.depot()::weigh).contains("too deeply");
    }

    private static byte[] gzip(int content) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
            out.write(content);
        }
        return bytes.toByteArray();
    }

    static void aGzipMemberThatArrivesLate() throws IOException {
        CompletableFuture<Void> firstWasRead = new CompletableFuture<>();
        ApiClient client = clientOf(exchange -> {
            exchange.getResponseHeaders().add("Content-Encoding", "gzip");
            exchange.getResponseHeaders().add("Dropbox-API-Result", "null");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(gzip('a'));
            exchange.getResponseBody().flush();
            firstWasRead.join();
            exchange.getResponseBody().write(gzip('b'));
            exchange.close();
        });
        try (var download = client.depot().fetch()) {
            assert download.content().read() == 'a';
            firstWasRead.completeAsync(() -> null, CompletableFuture.delayedExecutor(
                    200, TimeUnit.MILLISECONDS));
            assert download.content().read() == 'b' && download.content().read() == -1;
        } finally {
            firstWasRead.complete(null);
        }
    }

    /** The server replies only when all the calls of a round have arrived. */
    static void aThousandCallsAtOnce() throws IOException {
        int count = 1000;
        Set<InetSocketAddress> connections = ConcurrentHashMap.newKeySet();
        List<HttpExchange> waiting = new ArrayList<>();
        ApiClient client = clientOf(exchange -> {
            connections.add(exchange.getRemoteAddress());
            waiting.add(exchange);
            if (waiting.size() == count) {
                for (HttpExchange each : waiting) {
                    reply(each, "null");
                }
                waiting.clear();
            }
        });
        for (int round = 0; round < 3; round++) {
            Stream.generate(client.depot()::pingAsync).limit(count).toList()
                    .forEach(CompletableFuture::join);
        }
        // A connection may return to the pool just after its call has ended.
        assert connections.size() < count * 1.1 : connections.size();
    }

    private static void recordHost(HttpExchange exchange) throws IOException {
        SEEN.add(header(exchange, "Host") + " " + header(exchange, "Authorization"));
        if (exchange.getRequestURI().getPath().equals("/moved")) {
            reply(exchange, "null");
        } else {
            exchange.getResponseHeaders().add("Location", "/moved");
            exchange.sendResponseHeaders(307, -1);
            exchange.close();
        }
    }

    private static void expectCallsTo(String host) {
        client("http://" + host).depot().ping();
        assert SEEN.equals(List.of(host + " Bearer t", host + " Bearer t")) : SEEN;
    }

    static void anIpv6Address() throws IOException {
        expectCallsTo("[::1]:" + serve("::1", Depot::recordHost));
    }

    /** A hosts file, which has only {@code my_api}, replaces DNS. */
    static void anUnderscoreWithTheHostHeader() throws IOException {
        int port = serve("127.0.0.1", Depot::recordHost);
        expectCallsTo("my_api:" + port);
        rejection(TransportException.class, client("http://no_api:" + port).depot()::ping);
        rejection(ValidationException.class, client("https://my_api:" + port).depot()::ping);
    }

    static void anUnderscoreWithoutTheHostHeader() throws IOException {
        ApiClient client = client("http://my_api:" + serve("127.0.0.1", Depot::recordHost));
        assert rejection(ValidationException.class, client.depot()::ping)
                .contains("allowRestrictedHeaders=host");
        assert SEEN.isEmpty();
    }
}
