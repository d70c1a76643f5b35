package runtime;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * Values that arrive one by one, as server-sent events or as JSON lines.
 *
 * <p>A received stream can be iterated once, and throws an {@link ApiException} if it fails. It
 * releases its connection when it ends or fails. Close it in case you stop before that, for example
 * with try-with-resources.
 *
 * @param <T> the type of the values
 */
public final class ApiStream<T> implements Iterable<T>, AutoCloseable {
    /** Each of these is made on first use, as it starts threads. */
    private static final class Background {
        static final Cleaner CLEANER = Cleaner.create();
        // A stream may stay silent for hours, so it must not take a thread of a fixed pool.
        static final Executor READERS = Executors.newCachedThreadPool(work -> {
            Thread thread = new Thread(work, "ApiStream");
            thread.setDaemon(true);
            return thread;
        });
    }

    /** The values of a stream in memory, or null for a received one. */
    private final List<T> values;
    private final StreamReader reader;
    private final Cleaner.Cleanable cleanup;
    private final AtomicBoolean isUsed = new AtomicBoolean();

    private ApiStream(List<T> values) {
        this.values = values;
        reader = null;
        cleanup = () -> {};
    }

    ApiStream(StreamReader reader) {
        values = null;
        this.reader = reader;
        cleanup = Background.CLEANER.register(this, reader::close);
    }

    /** Returns a stream over a copy of the list. It can be iterated any number of times. */
    public static <T> ApiStream<T> of(List<? extends T> values) {
        return new ApiStream<>(List.<T>copyOf(values));
    }

    /**
     * Returns an iterator that blocks until each value has arrived. It throws
     * {@code CancellationException} if its thread is interrupted or the stream is closed early.
     *
     * @throws IllegalStateException if a received stream is iterated again
     */
    @Override
    public Iterator<T> iterator() {
        if (values != null) {
            return values.iterator();
        }
        if (isUsed.getAndSet(true)) {
            throw new IllegalStateException("the stream can be iterated only once");
        }
        return new Iterator<>() {
            private Object arrived;

            @Override
            public boolean hasNext() {
                try {
                    arrived = arrived == null ? reader.next() : arrived;
                    return arrived != null;
                } finally {
                    // The cleaner must not close a stream that only its iterator still refers to.
                    Reference.reachabilityFence(ApiStream.this);
                }
            }

            @Override
            public T next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                T value = Values.cast(arrived);
                arrived = null;
                return value;
            }
        };
    }

    @Override
    public Spliterator<T> spliterator() {
        return Spliterators.spliteratorUnknownSize(
                iterator(), Spliterator.ORDERED | Spliterator.NONNULL);
    }

    /** Returns the values as a lazy {@code Stream}. Closing that closes this. */
    public Stream<T> stream() {
        return StreamSupport.stream(spliterator(), false).onClose(this::close);
    }

    /** Passes each value to {@code action}, and closes the stream even if that throws. */
    @Override
    public void forEach(Consumer<? super T> action) {
        Iterator<T> all = iterator();
        try {
            all.forEachRemaining(action);
        } finally {
            close();
        }
    }

    /**
     * Passes each value to {@code action} in order, on a thread of its own. Cancelling the future
     * closes the stream.
     *
     * @throws IllegalStateException if a received stream is iterated again
     */
    public CompletableFuture<Void> forEachAsync(Consumer<? super T> action) {
        Iterator<T> all = iterator();
        CompletableFuture<Void> done = new CompletableFuture<>();
        done.whenComplete((ignored, thrown) -> close());
        Background.READERS.execute(() -> {
            try {
                while (all.hasNext() && !done.isDone()) {
                    action.accept(all.next());
                }
                done.complete(null);
            } catch (Throwable thrown) {
                // Whatever it is, the caller would otherwise wait forever.
                done.completeExceptionally(thrown);
            }
        });
        return done;
    }

    /** Releases the connection. Any thread may call it, any number of times. */
    @Override
    public void close() {
        cleanup.clean();
    }

    /** Shows none of the values, and reads none. */
    @Override
    public String toString() {
        String source = values == null ? reader.route() : values.size() + " in memory";
        return "ApiStream[" + source + "]";
    }
}
