package runtime;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Reads the values of a stream, and resumes it after a break. It must not refer to its
 * {@link ApiStream}, or that could never be collected and closed.
 */
final class StreamReader {
    private static final String EVENTS = "text/event-stream";

    private final StreamShapes.ItemStream stream;
    private final Transport transport;
    private final Route route;
    /** Null for JSON lines. */
    private final EventParser events;
    private volatile Received received;
    private volatile CompletableFuture<?> pending = CompletableFuture.completedFuture(null);
    private volatile boolean isClosed;
    private LineReader lines;
    private boolean hasEnded;
    private RuntimeException failure;
    private long count;
    private String resumedId = "";
    /** How often the stream has resumed from {@code resumedId}. */
    private int resumptions;

    /** Throws a {@link Fault} if the response cannot be this stream. */
    StreamReader(StreamShapes.ItemStream stream, Received first) {
        this.stream = stream;
        transport = first.request().transport();
        route = first.route();
        boolean isEvents = route.response.body == Route.Body.EVENTS;
        events = isEvents ? new EventParser(transport.maxEventBytes) : null;
        connect(first);
    }

    String route() {
        return route.name;
    }

    private void connect(Received next) {
        received = next;
        HttpResponse<Object> response = next.response();
        Incoming body = (Incoming) response.body();
        hasEnded = Responses.hasNoContent(route, response);
        if (hasEnded || isClosed) {
            body.close();
            return;
        }
        String type = response.headers().firstValue("Content-Type").orElse("");
        if (events != null && !type.split(";", 2)[0].trim().equalsIgnoreCase(EVENTS)) {
            throw new Fault("must be sent as " + EVENTS + ", not \"" + Fault.truncate(type) + "\"");
        }
        List<String> codings = Inflating.codingsOf(response.headers());
        InputStream content = Inflating.decode(body, codings, route.name, reply(""));
        lines = new LineReader(content, events != null, transport.maxEventBytes);
    }

    /** Waits for the next value. Returns null at the end, and repeats a failure if asked again. */
    Object next() {
        if (failure != null) {
            throw failure;
        }
        try {
            Object value = readValue();
            if (value == null) {
                close();
            }
            return value;
        } catch (RuntimeException e) {
            close();
            if (e instanceof ApiException api) {
                api.hide(transport.keyring.hidden(received.sent(), transport.headers));
            }
            failure = e;
            throw e;
        }
    }

    private Object readValue() {
        StreamBuffer data = null;
        try {
            data = readData();
            if (data == null) {
                return null;
            }
            Object value = StreamItems.decode(stream, events == null ? null : events.name, data);
            count++;
            return value;
        } catch (Fault fault) {
            Route.Message message = route.response;
            Shape whole = message.key == null
                    ? message.shape
                    : Struct.unwrap(message.shape).shapeOf(message.key);
            // APIs often send an error as an event, so the exception keeps the data.
            int kept = data == null ? 0 : Math.min(data.size, Attempt.MAX_ERROR_BYTES);
            throw new DecodeException(
                    route.name,
                    (whole.isRedacted() ? fault.withoutValue() : fault).at(count),
                    reply(data == null ? "" : data.lenientText(0, kept)));
        }
    }

    /** Returns the data of the next event or line, or null at the end. */
    private StreamBuffer readData() {
        while (!hasEnded) {
            requireOpen();
            try {
                StreamBuffer data = events == null ? readLine() : events.next(lines);
                if (data != null && !data.is(stream.end)) {
                    return data;
                }
                if (data == null && stream.end != null) {
                    String end = new String(stream.end, StandardCharsets.UTF_8);
                    resumeOrThrow(new TransportException(
                            route.name, "the stream stopped before " + end, reply(""), null));
                } else {
                    hasEnded = true;
                }
            } catch (InterruptedIOException e) {
                throw new CancellationException("the stream was interrupted");
            } catch (IOException e) {
                requireOpen();
                resumeOrThrow((TransportException) e.getCause());
            }
        }
        return null;
    }

    private StreamBuffer readLine() throws IOException {
        for (StreamBuffer line = lines.next(); line != null; line = lines.next()) {
            line.trim();
            if (line.size > 0) {
                return line;
            }
        }
        StreamBuffer last = lines.rest();
        last.trim();
        return last.size > 0 ? last : null;
    }

    private void resumeOrThrow(TransportException broken) {
        String id = events == null ? "" : events.lastId;
        resumptions = id.equals(resumedId) ? resumptions : 0;
        resumedId = id;
        Prepared request = received.request();
        if (!route.isIdempotent
                || !request.hop().isRepeatable()
                || !Headers.isExact(id)
                || resumptions >= transport.maxRetries) {
            throw broken;
        }
        Duration wait = events.retry == null ? transport.backoffAfter(resumptions) : events.retry;
        if (wait.compareTo(Call.MAX_WAIT) > 0) {
            throw broken;
        }
        resumptions++;
        ((Incoming) received.response().body()).close();
        await(new CompletableFuture<>()
                .completeOnTimeout(null, wait.toNanos(), TimeUnit.NANOSECONDS));
        Received next = await(Call.start(
                transport, route, () -> request.withHeader("Last-Event-ID", id), it -> it));
        try {
            connect(next);
        } catch (Fault fault) {
            throw new DecodeException(route.name, fault, reply(""));
        }
    }

    /** Waits for something that closing the stream cancels. */
    private <T> T await(CompletableFuture<T> future) {
        pending = future;
        if (isClosed) {
            future.cancel(true);
        }
        return Transport.await(future);
    }

    /** A stream that was cut short must not look complete to the thread that reads it. */
    private void requireOpen() {
        if (isClosed) {
            throw new CancellationException("the stream was closed");
        }
    }

    private Reply reply(String body) {
        return new Reply(received.response().statusCode(), received.response().headers(), body);
    }

    void close() {
        isClosed = true;
        pending.cancel(true);
        ((Incoming) received.response().body()).close();
    }
}
