package runtime;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.http.HttpResponse.BodySubscriber;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * A body that the caller reads as it arrives. Unlike the JDK's own response stream, it can time out
 * and be interrupted.
 */
final class Incoming extends InputStream implements BodySubscriber<Object> {
    /** Marks the end of the queue. It is compared by identity. */
    private static final List<ByteBuffer> END = List.of(ByteBuffer.allocate(0));

    private final String route;
    private final Duration timeout;
    private final Reply reply;
    /** True for events or lines, and false for a download. */
    private final boolean hasItems;
    private final BlockingQueue<List<ByteBuffer>> queue = new LinkedBlockingQueue<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private volatile IOException failure;
    /** Why the connection broke. It is thrown after the bytes that came before. */
    private volatile IOException breakage;
    private Iterator<ByteBuffer> buffers = Collections.emptyIterator();
    private ByteBuffer buffer = ByteBuffer.allocate(0);
    private boolean hasStarted;
    private boolean hasEnded;

    Incoming(String route, Duration timeout, Reply reply, boolean hasItems) {
        this.route = route;
        this.timeout = timeout;
        this.reply = reply;
        this.hasItems = hasItems;
    }

    @Override
    public CompletionStage<Object> getBody() {
        return CompletableFuture.completedStage(this);
    }

    @Override
    public void onSubscribe(Flow.Subscription newSubscription) {
        subscription.complete(newSubscription);
        // If the connection breaks just after the headers, the JDK may fail the whole exchange and
        // drop the first items. It holds the failure back while it has bytes that nobody asked for.
        if (!hasItems) {
            newSubscription.request(1);
        }
    }

    @Override
    public void onNext(List<ByteBuffer> item) {
        queue.add(item);
    }

    @Override
    public void onError(Throwable cause) {
        String message = (hasItems ? "the stream" : "the download") + " failed: " + cause;
        breakage = new IOException(new TransportException(route, message, reply, cause));
        queue.add(END);
    }

    @Override
    public void onComplete() {
        queue.add(END);
    }

    @Override
    public int read() throws IOException {
        return fill() ? buffer.get() & 0xff : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        if (!fill()) {
            return -1;
        }
        int count = Math.min(length, buffer.remaining());
        buffer.get(target, offset, count);
        return count;
    }

    /** Waits until {@code buffer} has data. Returns false at the end of the content. */
    private boolean fill() throws IOException {
        while (!buffer.hasRemaining() && !hasEnded && failure == null) {
            if (buffers.hasNext()) {
                buffer = buffers.next();
            } else {
                await();
            }
        }
        if (failure != null) {
            throw failure;
        }
        return buffer.hasRemaining();
    }

    private void await() {
        if (hasItems && !hasStarted) {
            hasStarted = true;
            subscription.thenAccept(it -> it.request(1));
        }
        try {
            List<ByteBuffer> next =
                    queue.poll(TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS);
            if (next == null) {
                fail(new IOException(new CallTimeoutException(route, timeout, reply)));
            } else if (next == END && breakage != null) {
                fail(breakage);
            } else if (next == END) {
                hasEnded = true;
            } else {
                buffers = next.iterator();
                subscription.join().request(1);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            fail(new InterruptedIOException("the download was interrupted"));
        }
    }

    private synchronized void fail(IOException reason) {
        if (failure == null) {
            failure = reason;
            queue.add(END);
            subscription.thenAccept(Flow.Subscription::cancel);
        }
    }

    @Override
    public void close() {
        fail(new IOException("the download is closed"));
    }
}
