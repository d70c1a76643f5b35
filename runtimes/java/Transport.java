package runtime;

import java.net.http.HttpClient;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;

/** Stores a client's settings and starts its calls. For generated code only. */
public final class Transport {
    final HttpClient httpClient;
    final String baseUrl;
    final Supplier<String> token;
    final String app;
    final Map<String, String> headers;
    final Duration timeout;
    final Duration backoff;
    final int maxRetries;

    /**
     * The default HTTP client, created on first use. All clients share it, because Java 17 cannot
     * close an {@code HttpClient}.
     */
    private static final class Shared {
        // Over HTTP/2, Java 17 drops calls in progress when a server shuts the connection down
        // gracefully.
        static final HttpClient CLIENT =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    }

    Transport(ClientBuilder<?> builder) {
        httpClient = builder.httpClient == null ? Shared.CLIENT : builder.httpClient;
        baseUrl = builder.baseUrl;
        token = builder.token;
        app = builder.app;
        headers = Map.copyOf(builder.headers);
        timeout = builder.timeout;
        backoff = builder.backoff;
        maxRetries = builder.maxRetries;
    }

    public <R> R call(Route route, Object arg, Upload upload) {
        return Values.cast(await(Call.start(this, route, arg, upload)));
    }

    public <R> CompletableFuture<R> callAsync(Route route, Object arg, Upload upload) {
        return Values.cast(Call.start(this, route, arg, upload));
    }

    public <P> Pages<P> pages(Route route, Object arg) {
        return new Pages<>(this, route, arg, false);
    }

    public <I> Pages<I> items(Route route, Object arg) {
        return new Pages<>(this, route, arg, true);
    }

    /** Blocks until a call ends. Interrupting the thread cancels the call. */
    static Object await(CompletableFuture<Object> call) {
        try {
            return call.get();
        } catch (InterruptedException e) {
            if (!call.cancel(true)
                    && !call.isCompletedExceptionally()
                    && call.join() instanceof Download<?> download) {
                download.close();
            }
            Thread.currentThread().interrupt();
            throw new CancellationException("the call was interrupted");
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            RuntimeException cause = (RuntimeException) e.getCause();
            if (cause instanceof ApiException) {
                // The exception was created on another thread, so its stack trace does not show the
                // caller.
                cause.fillInStackTrace();
            }
            throw cause;
        }
    }
}
