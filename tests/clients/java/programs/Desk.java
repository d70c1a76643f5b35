import api.ApiClient;
import api.ApiClientBuilder;
import api.media.Attachments;
import api.odd.FailInTextException;
import api.odd.Failure;
import api.odd.FailureException;
import api.runtime.ApiException;
import api.runtime.HttpException;
import api.runtime.HttpFile;
import api.runtime.OAuthCredentials;
import api.runtime.OAuthTokenException;
import api.runtime.RouteResponse;
import api.runtime.TransportException;
import api.runtime.ValidationException;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.http.HttpClient;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

/**
 * Checks credentials, hooks and files where the shared scenarios cannot. The arguments are the
 * method to run and an empty folder.
 */
final class Desk {
    private static final List<String> SEEN = new CopyOnWriteArrayList<>();
    private static final String TOKEN = "{\"access_token\":\"fetched\",\"refresh_token\":\"r2\"}";
    private static Path folder;

    private interface Work {
        void run() throws Exception;
    }

    private Desk() {}

    public static void main(String[] args) {
        folder = Path.of(args[1]);
        try {
            Desk.class.getDeclaredMethod(args[0]).invoke(null);
            System.out.println("done");
            System.exit(0);
        } catch (ReflectiveOperationException e) {
            e.printStackTrace();
            System.exit(1);
        }
    }

    /** Starts a server, and returns a builder of its clients. */
    private static ApiClientBuilder<ApiClient> serve(HttpHandler handler) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.createContext("/", handler);
        server.setExecutor(Executors.newCachedThreadPool());
        server.start();
        String url = "http://127.0.0.1:" + server.getAddress().getPort();
        return ApiClient.builder().baseUrl(url).backoff(Duration.ZERO);
    }

    private static void reply(HttpExchange exchange, int status, String body) throws IOException {
        exchange.getRequestBody().readAllBytes();
        exchange.sendResponseHeaders(status, body.isEmpty() ? -1 : body.length());
        exchange.getResponseBody().write(body.getBytes(StandardCharsets.UTF_8));
        exchange.close();
    }

    private static String bodyOf(HttpExchange exchange) throws IOException {
        return new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
    }

    private static String header(HttpExchange exchange, String name) {
        return exchange.getRequestHeaders().getFirst(name);
    }

    private static <E extends Exception> E thrown(Class<E> type, Work work) {
        try {
            work.run();
        } catch (Exception e) {
            if (type.isInstance(e)) {
                return type.cast(e);
            }
            throw new AssertionError(e);
        }
        throw new AssertionError("nothing was thrown");
    }

    private static HttpFile stream(String text) {
        return HttpFile.of(new ByteArrayInputStream(text.getBytes(StandardCharsets.UTF_8)));
    }

    private static OAuthCredentials.Builder user() {
        return OAuthCredentials.builder().clientId("app").refreshToken("r1");
    }

    static void awkwardSchemeNames() throws IOException {
        ApiClientBuilder<ApiClient> builder = serve(exchange -> {
            SEEN.add(exchange.getRequestURI().getQuery() + " "
                    + Stream.of("Authorization", "X-Class", "X-One", "X-Two")
                            .map(name -> header(exchange, name)).toList());
            reply(exchange, 200, "");
        });
        String advice = thrown(ValidationException.class, builder.build().odd()::all).getMessage();
        assert advice.contains("token_(...) and class_(...)") : advice;
        ApiClient client = builder.token("plain").token_("a").class_("b").build_("c").myKey("d")
                .key2(() -> "e")
                .header_(() -> new PasswordAuthentication("f", "g".toCharArray()))
                .build();
        assert client.odd().allWithResponse2().status() == 200;
        client.odd().logIn();
        assert SEEN.equals(List.of(
                "build=c [Bearer a, b, d, e]", "null [Basic Zjpn, null, null, null]")) : SEEN;
    }

    static void anOwnHttpClientNeedsNoCredentials() throws IOException {
        ApiClient client = serve(exchange -> reply(exchange, 200, "")).build();
        thrown(ValidationException.class, client.toBuilder().build().access()::byKey);
        ApiClient own = client.toBuilder().httpClient(HttpClient.newHttpClient()).build();
        assert own.toBuilder().build().access().byKeyWithResponse().status() == 200;
    }

    static void aHookThatFails() throws IOException {
        ApiClient client = serve(exchange -> {
            SEEN.add("request");
            reply(exchange, 429, "");
        }).key("k").build();
        IllegalStateException own = new IllegalStateException();
        ApiClient before = client.toBuilder().beforeRequest(request -> {
            throw own;
        }).build();
        assert thrown(IllegalStateException.class, before.access()::byKey) == own;
        ApiClient smuggler = client.toBuilder()
                .beforeRequest(request -> request.headers().put("X-A", "a\r\nX-B: b")).build();
        assert thrown(ValidationException.class, smuggler.access()::byKey).path().equals("X-A");
        assert SEEN.isEmpty();
        ApiClient after = client.toBuilder().afterResponse(response -> {
            throw own;
        }).build();
        assert thrown(IllegalStateException.class, after.access()::byKey) == own;
        assert SEEN.size() == 1;
    }

    static void aSecretInAnExtraHeaderOrCutOffIsHidden() throws IOException {
        String key = "hush".repeat(20);
        ApiClient client = serve(exchange -> reply(exchange, 400, "x".repeat(170) + key))
                .header("X-Api-Key", key)
                .beforeRequest(request -> SEEN.add(request.toString()))
                .build();
        SEEN.add(thrown(HttpException.class, client.access()::byKey).toString());
        SEEN.add(user().clientSecret(key).build().toString());
        assert SEEN.size() == 3 && !SEEN.toString().contains("hush") : SEEN;
    }

    static void cancellingOneCallLeavesTheFetch() throws Exception {
        CompletableFuture<Void> cancelled = new CompletableFuture<>();
        ApiClient client = serve(exchange -> {
            SEEN.add(exchange.getRequestURI().toString());
            cancelled.join();
            reply(exchange, 200, TOKEN);
        }).oauth(user().tokenUrl("/own?a=b").build()).build();
        CompletableFuture<Void> first = client.access().byOauthAsync();
        CompletableFuture<Void> second = client.access().byOauthAsync();
        assert first.cancel(true);
        cancelled.complete(null);
        second.get();
        assert SEEN.equals(List.of("/own?a=b", "/access/by_oauth")) : SEEN;
    }

    static void aCallbackThatFailsLosesNoToken() throws IOException {
        ApiClient client = serve(exchange -> {
            SEEN.add(header(exchange, "Authorization"));
            reply(exchange, 200, TOKEN);
        }).oauth(user().onRefreshToken(token -> {
            throw new IllegalStateException(token);
        }).build()).build();
        Exception failure = thrown(IllegalStateException.class, client.access()::byOauth);
        assert failure.getMessage().equals("r2");
        client.access().byOauth();
        assert SEEN.size() == 2 && SEEN.get(1).equals("Bearer fetched") : SEEN;
    }

    static void anEndlessTokenResponse() throws IOException {
        ApiClient client = serve(exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(TOKEN.getBytes(StandardCharsets.UTF_8));
            while (true) {
                exchange.getResponseBody().write(" ".repeat(8192).getBytes(StandardCharsets.UTF_8));
            }
        }).oauth(user().build()).build();
        assert thrown(OAuthTokenException.class, client.access()::byOauth).code().isEmpty();
    }

    static void aStreamIsNotRepeatedAfterA401() throws IOException {
        ApiClient client = serve(exchange -> {
            SEEN.add(header(exchange, "Authorization"));
            reply(exchange, SEEN.size() == 1 ? 401 : 200, TOKEN);
        }).oauth(user().accessToken("old").build()).build();
        HttpFile once = stream("hi");
        assert thrown(ApiException.class, () -> client.access().store(once)).isUnauthorized();
        thrown(ValidationException.class, () -> client.access().store(once));
        client.access().store(stream("hi"));
        assert SEEN.toString().equals("[Bearer old, null, Bearer fetched]") : SEEN;
    }

    static void filesOnDiskAreSentAgain() throws IOException {
        ApiClient client = serve(exchange -> {
            SEEN.add(header(exchange, "Content-Length") + " "
                    + header(exchange, "Content-Disposition") + " " + bodyOf(exchange));
            reply(exchange, SEEN.size() % 2 == 1 ? 429 : 200, "");
        }).key("k").build();
        Path path = Files.writeString(folder.resolve("a.txt"), "hello");
        client.media().putFile(HttpFile.of(path));
        try (FileChannel channel = FileChannel.open(path).position(3)) {
            client.media().putFile(HttpFile.of(channel));
            assert channel.position() == 3;
        }
        client.media().attach(Attachments.builder().title("t").cover(HttpFile.of(path)).build());
        assert SEEN.size() == 6 && SEEN.stream().distinct().count() == 3 : SEEN;
        assert SEEN.get(0).equals("5 attachment; filename=\"a.txt\" hello");
        assert SEEN.get(2).equals("2 null lo");
        assert SEEN.get(4).matches("(?s)\\d+ .*filename=\"a.txt\".*\r\nhello\r\n--.*");

        Attachments form = Attachments.builder().title("t").cover(stream("hi")).build();
        assert thrown(ApiException.class, () -> client.media().attach(form)).isRateLimited();
        assert SEEN.size() == 7 && SEEN.get(6).startsWith("null null");

        HttpFile gone = HttpFile.of(path);
        Files.delete(path);
        thrown(ValidationException.class, () -> client.media().putFile(gone));
    }

    static void aStreamOfAnotherLengthFails() throws IOException {
        ApiClient client = serve(exchange -> reply(exchange, 200, "")).key("k").build();
        for (int length : new int[] {0, 2, 4}) {
            HttpFile file = HttpFile.of(new ByteArrayInputStream(new byte[3]), length);
            Attachments form = Attachments.builder().title("t").cover(file).build();
            thrown(TransportException.class, () -> client.media().attach(form));
        }
    }

    static void savingKeepsTheOldFileUntilTheEnd() throws IOException {
        ApiClient client = serve(exchange -> {
            SEEN.add("request");
            exchange.sendResponseHeaders(200, SEEN.size() == 1 ? 9 : 3);
            exchange.getResponseBody().write("new".getBytes(StandardCharsets.UTF_8));
            exchange.getResponseBody().flush();
            exchange.close();
        }).key("k").maxRetries(0).timeout(Duration.ofSeconds(5)).build();
        Path path = Files.writeString(folder.resolve("a"), "old");
        Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rw-r-----"));
        Path link = Files.createSymbolicLink(folder.resolve("link"), path.getFileName());
        Exception cut = thrown(Exception.class, () -> client.media().getFile().saveTo(link));
        assert cut instanceof TransportException || cut.getCause() instanceof TransportException;
        assert Files.readString(path).equals("old");
        client.media().getFile().saveTo(link);
        assert Files.readString(path).equals("new") && Files.isSymbolicLink(link);
        assert PosixFilePermissions.toString(Files.getPosixFilePermissions(path))
                .equals("rw-r-----");
        assert folder.toFile().list().length == 2;
    }

    static void errorsWithRangesAndInText() throws IOException {
        ApiClient client = serve(exchange ->
                reply(exchange, Integer.parseInt(header(exchange, "X-Status")), "\"a\"")).build();
        List<Failure> errors = Stream.of("404", "418", "500")
                .map(status -> client.toBuilder().header("X-Status", status).build())
                .map(own -> thrown(FailureException.class, own.odd()::fail).error())
                .toList();
        assert errors.equals(List.of(
                new Failure.Missing("a"), new Failure.Client("a"), new Failure.Anything("a")));
        ApiClient text = client.toBuilder().header("X-Status", "409").build();
        assert thrown(FailInTextException.class, text.odd()::failInText).error().equals("\"a\"");
    }

    private static long peakMemory() throws IOException {
        String status = Files.readString(Path.of("/proc/self/status"));
        return 1024 * Long.parseLong(status.replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1"));
    }

    /** The server is in this process too, so the figures are upper bounds for the client. */
    static void aGigabyteInLittleMemory() throws Exception {
        long[] size = {0};
        ApiClient client = serve(exchange -> {
            long received = exchange.getRequestBody().transferTo(OutputStream.nullOutputStream());
            exchange.getResponseHeaders().add("X-Received", Long.toString(received));
            boolean isDownload = exchange.getRequestMethod().equals("GET") && size[0] > 0;
            exchange.sendResponseHeaders(200, isDownload ? size[0] : -1);
            byte[] chunk = new byte[1 << 16];
            for (long sent = 0; isDownload && sent < size[0]; sent += chunk.length) {
                exchange.getResponseBody().write(chunk);
            }
            exchange.close();
        }).key("k").build();
        long empty = 0;
        for (long bytes : new long[] {0, 1 << 30}) {
            size[0] = bytes;
            Path path = folder.resolve("big");
            try (RandomAccessFile sparse = new RandomAccessFile(path.toFile(), "rw")) {
                sparse.setLength(bytes);
            }
            Attachments form = Attachments.builder().title("t").cover(HttpFile.of(path)).build();
            List<Work> transfers = List.of(
                    () -> {
                        assert received(client.media().putFileWithResponse(HttpFile.of(path)))
                                == bytes;
                    },
                    () -> {
                        assert received(client.media().attachWithResponse(form)) > bytes;
                    },
                    () -> {
                        assert client.media().getFile().content()
                                .transferTo(OutputStream.nullOutputStream()) == bytes;
                    },
                    () -> {
                        HttpFile download = client.media().getFile();
                        assert received(client.media().putFileWithResponse(download)) == bytes;
                    });
            for (Work transfer : transfers) {
                transfer.run();
                empty = bytes == 0 ? peakMemory() : empty;
                if (bytes > 0) {
                    System.out.println(peakMemory() - empty);
                }
            }
        }
    }

    private static long received(RouteResponse<?> response) {
        return response.headers().firstValueAsLong("X-Received").getAsLong();
    }
}
