import api.ApiClient;
import api.ApiWebhook;
import api.ApiWebhooks;
import api.feeds.Finite;
import api.feeds.Note;
import api.feeds.Opened;
import api.feeds.WatchArg;
import api.runtime.ApiStream;
import api.runtime.DecodeException;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Checks streams and webhooks where the shared tests cannot. The argument is the method to run. */
final class Feeds {
    private static final String EVENT = "data: {\"text\": \"a\"}\n\n";
    private static final CountDownLatch CLOSED = new CountDownLatch(1);
    private static final WatchArg ALL = new WatchArg();

    private interface Body {
        void write(OutputStream out) throws IOException, InterruptedException;
    }

    private Feeds() {}

    public static void main(String[] args) throws Exception {
        int status = 1;
        try {
            Feeds.class.getDeclaredMethod(args[0]).invoke(null);
            System.out.println("done");
            status = 0;
        } catch (ReflectiveOperationException e) {
            e.printStackTrace();
        } finally {
            System.exit(status);
        }
    }

    private static String listen(HttpHandler handler) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.setExecutor(Executors.newCachedThreadPool());
        server.createContext("/", handler);
        server.start();
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    private static ApiClient clientOf(String url) {
        return ApiClient.builder().baseUrl(url).token("secret-token").build();
    }

    private static ApiClient serve(Body body) throws IOException {
        return clientOf(listen(exchange -> {
            exchange.getResponseHeaders().add("Content-Type", "text/event-stream");
            exchange.getResponseHeaders().add("Session-Id", "s1");
            exchange.sendResponseHeaders(200, 0);
            try (OutputStream out = exchange.getResponseBody()) {
                body.write(out);
            } catch (IOException | InterruptedException e) {
                CLOSED.countDown();
            }
        }));
    }

    private static ApiClient sending(String text) throws IOException {
        return serve(out -> out.write(utf8(text)));
    }

    /** Sends the text, and then comments until the client closes the connection. */
    private static ApiClient endless(String text) throws IOException {
        return serve(out -> {
            out.write(utf8(text));
            while (true) {
                out.flush();
                Thread.sleep(20);
                out.write(utf8(":\n"));
            }
        });
    }

    private static byte[] utf8(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    private static void awaitClose() throws InterruptedException {
        assert CLOSED.await(30, TimeUnit.SECONDS) : "the connection is still open";
    }

    private static <E extends Throwable> E thrown(Class<E> type, Runnable work) {
        try {
            work.run();
        } catch (RuntimeException e) {
            return type.cast(e);
        }
        throw new AssertionError("nothing was thrown");
    }

    static void headersComeBeforeTheStreamAndPrintingReadsNothing() throws Exception {
        Opened opened = endless(EVENT).feeds().session();
        assert opened.toString().equals("Opened[id=s1, notes=ApiStream[feeds/session]]") : opened;
        try (var notes = opened.notes().stream()) {
            assert notes.findFirst().get().equals(new Note("a"));
        }
        awaitClose();
    }

    static void aStreamIsUsedOnce() throws Exception {
        ApiStream<Note> notes = sending(EVENT).feeds().watch(ALL);
        Iterator<Note> all = notes.iterator();
        thrown(IllegalStateException.class, notes::iterator);
        assert all.hasNext() && all.hasNext() && all.next().text().equals("a");
        assert !all.hasNext() && !all.hasNext();
        thrown(IllegalStateException.class, () -> notes.forEachAsync(note -> {}));
    }

    static void aStreamThatIsNeverReadCanBeClosed() throws Exception {
        ApiStream<Note> notes = endless(EVENT).feeds().watch(ALL);
        notes.close();
        awaitClose();
        thrown(CancellationException.class, notes.iterator()::hasNext);
    }

    static void aDroppedStreamIsClosedButNotWhileItsIteratorIsKept() throws Exception {
        ApiClient client = endless(EVENT + EVENT);
        Iterator<Note> all = client.feeds().watch(ALL).iterator();
        System.gc();
        assert !CLOSED.await(300, TimeUnit.MILLISECONDS) && all.next().text().equals("a");
        all = null;
        for (int tries = 0; tries < 100 && !CLOSED.await(100, TimeUnit.MILLISECONDS); tries++) {
            System.gc();
        }
        awaitClose();
    }

    static void anActionThatThrowsClosesTheStream() throws Exception {
        ApiStream<Note> notes = endless(EVENT).feeds().watch(ALL);
        thrown(ArithmeticException.class, () -> notes.forEach(note -> {
            throw new ArithmeticException();
        }));
        awaitClose();
    }

    static void closingEndsTheWaitBeforeResuming() throws Exception {
        ApiStream<Note> notes = sending("retry: 200000\nid: 1\n" + EVENT).feeds()
                .follow(new api.feeds.Question("hi"));
        Iterator<Note> all = notes.iterator();
        all.next();
        CompletableFuture.delayedExecutor(300, TimeUnit.MILLISECONDS).execute(notes::close);
        long start = System.nanoTime();
        thrown(CancellationException.class, all::hasNext);
        assert System.nanoTime() - start < TimeUnit.SECONDS.toNanos(100);
    }

    static void aStreamResumesOnTheOriginThatItIsRedirectedTo() throws Exception {
        List<String> seen = new CopyOnWriteArrayList<>();
        String elsewhere = listen(exchange -> {
            String id = exchange.getRequestHeaders().getFirst("Last-Event-ID");
            seen.add(id + " " + exchange.getRequestHeaders().getFirst("Authorization"));
            exchange.getResponseHeaders().add("Content-Type", "text/event-stream");
            exchange.sendResponseHeaders(200, 0);
            try (OutputStream out = exchange.getResponseBody()) {
                out.write(utf8(id == null ? "id: 1\n" + EVENT : "data: END\n\n"));
            }
        });
        ApiClient client = clientOf(listen(exchange -> {
            exchange.getResponseHeaders().add("Location", elsewhere);
            exchange.sendResponseHeaders(303, -1);
            exchange.close();
        }));
        assert client.feeds().follow(new api.feeds.Question("hi")).stream().count() == 1;
        assert seen.equals(List.of("null null", "1 null")) : seen;
    }

    static void anErrorHasTheEventAndHidesCredentials() throws Exception {
        String data = "{\"text\": \"b\", \"count\": \"secret-token\"}";
        ApiClient client = sending(EVENT + "data: " + data + "\n\n");
        Iterator<Note> all = client.feeds().watch(ALL).iterator();
        all.next();
        DecodeException e = thrown(DecodeException.class, all::hasNext);
        assert e.path().equals("[1].count") && e.reply().get().body().equals(data) : e;
        assert !e.getMessage().contains("secret-token") : e;
        assert thrown(DecodeException.class, all::hasNext) == e;
    }

    static void aDerivedClientKeepsTheLimit() throws Exception {
        ApiClient small = sending(EVENT).toBuilder().maxEventBytes(10).build();
        ApiStream<Note> notes = small.toBuilder().maxRetries(0).build().feeds().watch(ALL);
        assert thrown(DecodeException.class, notes.iterator()::next).getMessage().contains("10");
    }

    static void jsonIsAList() throws Exception {
        String json = "[{\"text\":\"a\"}]";
        ApiStream<Note> notes = Finite.CODEC.fromJson(json);
        assert Finite.CODEC.toJson(notes).equals(json);
        assert notes.stream().toList().equals(List.of(new Note("a")));
        String whole = "{\"id\":\"s1\",\"notes\":" + json + "}";
        assert Opened.CODEC.toJson(sending(EVENT).feeds().session()).equals(whole);
        assert Opened.CODEC.toJson(new Opened("s1", ApiStream.of(List.of(new Note("a")))))
                .equals(whole);
    }

    static void silentStreamsDoNotHoldEachOtherUp() throws Exception {
        ApiClient client = endless(EVENT);
        CountDownLatch firsts = new CountDownLatch(30);
        List<CompletableFuture<Void>> running = new ArrayList<>();
        for (int index = 0; index < 30; index++) {
            running.add(client.feeds().watch(ALL).forEachAsync(note -> firsts.countDown()));
        }
        assert firsts.await(60, TimeUnit.SECONDS);
        running.get(0).cancel(true);
        awaitClose();
        assert !running.get(1).isDone();
    }

    static void headersInEachServersForm() {
        byte[] body = utf8("{\"type\": \"invoice.paid\", \"amount\": 3}");
        Map<String, String> signed = ApiWebhooks.sign(body, "s", ApiWebhook.InvoicePaid.NAME);
        com.sun.net.httpserver.Headers lists = new com.sun.net.httpserver.Headers();
        signed.forEach(lists::add);
        Map<String, String[]> arrays = new HashMap<>();
        signed.forEach((name, value) -> arrays.put(name, value.split(",")));
        Map<String, String> servlet = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        servlet.putAll(signed);
        ApiWebhook paid = new ApiWebhook.InvoicePaid(new api.hooks.InvoicePaidEvent(3));
        assert ApiWebhooks.verify(body, lists, "s").equals(paid);
        assert ApiWebhooks.verify(body, arrays, "s").equals(paid);
        assert ApiWebhooks.verify(body, servlet::get, "s").equals(paid);
        thrown(IllegalArgumentException.class, () -> ApiWebhooks.verify(body, signed, null));
    }

    private static long peakKilobytes() throws IOException {
        String status = Files.readString(Path.of("/proc/self/status"));
        return Long.parseLong(status.replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1"));
    }

    static void aMillionEvents() throws Exception {
        assert sending(EVENT).feeds().watch(ALL).stream().count() == 1;
        long one = peakKilobytes();
        byte[] thousand = utf8(("id: 1\ndata: {\"text\": \"" + "a".repeat(100) + "\"}\n\n")
                .repeat(1000));
        ApiClient client = serve(out -> {
            for (int index = 0; index < 1000; index++) {
                out.write(thousand);
            }
        });
        long start = System.nanoTime();
        assert client.feeds().watch(ALL).stream().count() == 1_000_000;
        long perSecond = 1_000_000_000_000_000L / (System.nanoTime() - start);
        System.out.println((peakKilobytes() - one) + " KB more, " + perSecond + " events a second");
    }
}
