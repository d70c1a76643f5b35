package runtime;

import java.net.http.HttpClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Stores a client's settings and starts its calls. For generated code only. */
public final class Transport {
    private static final double MAX_BACKOFF_MILLIS = 30_000;

    final HttpClient httpClient;
    /** True if the caller gave the HTTP client, which may then add credentials. */
    final boolean hasOwnHttpClient;
    final String baseUrl;
    final Route.Protocol protocol;
    final Keyring keyring;
    final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    final Map<String, Supplier<String>> headerSettings;
    final List<Consumer<ClientBuilder.HookRequest>> requestHooks;
    final List<Consumer<ClientBuilder.HookResponse>> responseHooks;
    final Duration timeout;
    final Duration backoff;
    final int maxRetries;
    final int maxEventBytes;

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
        hasOwnHttpClient = builder.httpClient != null;
        baseUrl = builder.baseUrl;
        protocol = builder.protocol;
        keyring = new Keyring(builder);
        headers.putAll(builder.headers);
        headerSettings = Map.copyOf(builder.headerSettings);
        requestHooks = List.copyOf(builder.requestHooks);
        responseHooks = List.copyOf(builder.responseHooks);
        timeout = builder.timeout;
        backoff = builder.backoff;
        maxRetries = builder.maxRetries;
        maxEventBytes = builder.maxEventBytes;
    }

    String baseUrlOr(String fallback) {
        return baseUrl == null ? fallback : baseUrl;
    }

    /** Returns the delay before another attempt, after this many retries. */
    Duration backoffAfter(int retries) {
        double millis =
                Math.min(Math.scalb((double) backoff.toMillis(), retries), MAX_BACKOFF_MILLIS);
        return Duration.ofMillis(
                (long) (millis * ThreadLocalRandom.current().nextDouble(0.75, 1.25)));
    }

    public <R> R call(Route route, Object arg, Upload upload) {
        return await(callAsync(route, arg, upload));
    }

    public <R> CompletableFuture<R> callAsync(Route route, Object arg, Upload upload) {
        return Values.cast(Call.start(
                this, route, () -> Prepared.of(this, route, arg, upload), Responses::result));
    }

    public <R> RouteResponse<R> respond(Route route, Object arg, Upload upload) {
        return await(respondAsync(route, arg, upload));
    }

    public <R> CompletableFuture<RouteResponse<R>> respondAsync(
            Route route, Object arg, Upload upload) {
        return Call.start(this, route, () -> Prepared.of(this, route, arg, upload), received -> {
            R result = Values.cast(Responses.result(received));
            return new RouteResponse<>(
                    result, received.response().statusCode(), received.response().headers());
        });
    }

    public <P> Pages<P> pages(Route route, Object arg) {
        return new Pages<>(this, route, arg, false);
    }

    public <I> Pages<I> items(Route route, Object arg) {
        return new Pages<>(this, route, arg, true);
    }

    /** Blocks until a call ends. Interrupting the thread cancels the call. */
    static <T> T await(CompletableFuture<T> call) {
        try {
            return call.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            if (!call.cancel(true) && !call.isCompletedExceptionally()) {
                // The call has just succeeded, and only the caller can close what it returned.
                return call.join();
            }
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
