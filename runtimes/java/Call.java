package runtime;

import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** One call of a route, including its redirects, its retries and the delays between them. */
final class Call {
    private static final double MAX_BACKOFF_MILLIS = 30_000;
    /**
     * A longer {@code Retry-After} is not retried: the caller gets the exception, and can decide
     * whether to wait.
     */
    private static final Duration MAX_RETRY_AFTER = Duration.ofMinutes(5);

    private final CompletableFuture<Object> result = new CompletableFuture<>();
    private final Transport transport;
    private final Route route;
    private Outgoing outgoing;
    /** The request that a retry repeats: the first, or the one that a 303 asked for. */
    private Hop restart;
    private int retries;

    private Call(Transport transport, Route route) {
        this.transport = transport;
        this.route = route;
    }

    static CompletableFuture<Object> start(
            Transport transport, Route route, Object arg, Upload upload) {
        Call call = new Call(transport, route);
        call.runOrFail(() -> {
            call.outgoing = ValidationException.guard(
                    route.name, () -> new Outgoing(transport, route, arg, upload));
            call.restart = Hop.first(route, call.outgoing);
            call.attempt();
        });
        return call.result;
    }

    /** Returns the real error inside the wrapper that {@code CompletableFuture} adds. */
    static Throwable unwrap(Throwable thrown) {
        return thrown instanceof CompletionException && thrown.getCause() != null
                ? thrown.getCause()
                : thrown;
    }

    /**
     * Runs {@code action} after a delay. If {@code owner} completes first, the action is skipped
     * and the timer is released.
     */
    static void after(Duration delay, CompletableFuture<?> owner, Runnable action) {
        CompletableFuture<Boolean> timer = new CompletableFuture<>();
        owner.whenComplete((value, thrown) -> timer.complete(false));
        timer.completeOnTimeout(true, delay.toNanos(), TimeUnit.NANOSECONDS).thenAccept(isDue -> {
            if (isDue) {
                // The action may run the user's code, which must not block the JDK's only timer
                // thread.
                CompletableFuture.runAsync(action);
            }
        });
    }

    /**
     * Runs {@code work} unless the call has ended. Anything that it throws fails the call, because
     * the caller would otherwise wait forever.
     */
    private void runOrFail(Runnable work) {
        try {
            if (!result.isDone()) {
                work.run();
            }
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        }
    }

    private void attempt() {
        send(restart, ValidationException.guard(route.name, outgoing::headers));
    }

    private void send(Hop hop, Map<String, String> headers) {
        HttpRequest.Builder request;
        try {
            request = hop.newRequest(headers);
        } catch (ConnectException e) {
            retryOrFail(hop, Attempt.connectionFailure(route, null, e));
            return;
        }
        CompletableFuture<HttpResponse<Object>> exchange = Attempt.send(
                transport, route, request, hop.method(),
                hop.content() == null ? null : outgoing.body());
        result.whenComplete((value, thrown) -> {
            exchange.cancel(true);
            if (thrown != null) {
                exchange.thenAccept(response -> {
                    if (response.body() instanceof Incoming content) {
                        content.close();
                    }
                });
            }
        });
        exchange.whenComplete((response, thrown) -> runOrFail(() -> {
            if (thrown != null) {
                retryOrFail(hop, (TransportException) thrown);
            } else {
                receive(hop, headers, response);
            }
        }));
    }

    private void receive(Hop hop, Map<String, String> headers, HttpResponse<Object> response) {
        boolean isSuccess = route.isSuccess(response.statusCode());
        Hop next = isSuccess ? null : hop.follow(route, response);
        if (next != null) {
            if (response.statusCode() == 303) {
                // The server has carried out the call, so it must not be sent again.
                restart = next;
            }
            send(next, headers);
            return;
        }
        try {
            if (!isSuccess) {
                throw Responses.failure(route, response);
            }
            result.complete(Responses.result(route, response));
        } catch (ApiException failure) {
            retryOrFail(hop, failure);
        }
    }

    private void retryOrFail(Hop hop, ApiException failure) {
        if (retries >= transport.maxRetries || !isRetryable(hop, failure)) {
            throw failure;
        }
        double backoff = Math.min(
                Math.scalb((double) transport.backoff.toMillis(), retries), MAX_BACKOFF_MILLIS);
        Duration wait = failure.reply().map(Responses::retryAfter)
                .orElse(Duration.ofMillis(
                        (long) (backoff * ThreadLocalRandom.current().nextDouble(0.75, 1.25))));
        if (wait.compareTo(MAX_RETRY_AFTER) > 0) {
            throw failure;
        }
        retries++;
        after(wait, result, () -> runOrFail(this::attempt));
    }

    private boolean isRetryable(Hop hop, ApiException failure) {
        boolean couldNotConnect = failure.getCause() instanceof ConnectException
                || failure.getCause() instanceof HttpConnectTimeoutException;
        if (couldNotConnect && hop.redirects() == 0) {
            // The server has received nothing.
            return hop.content() == null || !hop.content().isConsumed();
        }
        int status = failure.reply().map(Reply::status).orElse(0);
        boolean isTemporary = failure instanceof TransportException
                ? route.isIdempotent
                : status == 429 || (status >= 500 && route.isIdempotent);
        return isTemporary && restart.isRepeatable();
    }
}
