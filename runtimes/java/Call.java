package runtime;

import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** One call of a route, including its redirects, its retries and the delays between them. */
final class Call {
    private static final int MAX_REDIRECTS = 10;
    private static final double MAX_BACKOFF_MILLIS = 30_000;
    /**
     * A longer {@code Retry-After} is not retried: the caller gets the exception, and can decide
     * whether to wait.
     */
    private static final Duration MAX_RETRY_AFTER = Duration.ofMinutes(5);

    private final CompletableFuture<Object> result = new CompletableFuture<>();
    private final Transport transport;
    private final Route route;
    /** False if the body is a stream, which can be sent only once. */
    private final boolean isRepeatable;
    private Outgoing outgoing;
    private int retries;
    /** True if the last request followed a redirect, so the server has already seen the call. */
    private boolean wasRedirected;

    private Call(Transport transport, Route route, boolean isRepeatable) {
        this.transport = transport;
        this.route = route;
        this.isRepeatable = isRepeatable;
    }

    static CompletableFuture<Object> start(
            Transport transport, Route route, Object arg, Upload upload) {
        Call call = new Call(transport, route, upload == null || upload.isRepeatable);
        call.runOrFail(() -> {
            call.outgoing = ValidationException.guard(
                    route.name, () -> new Outgoing(transport, route, arg, upload));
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
        send(ValidationException.guard(route.name, outgoing::newRequest),
                route.method, outgoing.body, 0);
    }

    private void send(
            HttpRequest.Builder request, String method, BodyPublisher body, int redirects) {
        wasRedirected = redirects > 0;
        CompletableFuture<HttpResponse<Object>> exchange =
                Attempt.send(transport, route, request, method, body);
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
                retryOrFail((TransportException) thrown);
            } else if (route.isSuccess(response.statusCode())) {
                result.complete(Responses.result(route, response));
            } else {
                URI target = redirects < MAX_REDIRECTS ? redirectTarget(response, method) : null;
                boolean becomesGet = response.statusCode() == 303 && !method.equals("HEAD");
                if (target == null || !(becomesGet || isRepeatable)) {
                    retryOrFail(Responses.failure(route, response));
                } else if (becomesGet) {
                    HttpRequest.Builder withoutBody = HttpRequest.newBuilder(
                            response.request(),
                            (name, value) -> !name.equalsIgnoreCase("Content-Type"));
                    send(withoutBody.uri(target), "GET", null, redirects + 1);
                } else {
                    send(request.uri(target), method, body, redirects + 1);
                }
            }
        }));
    }

    /**
     * Returns the URL to redirect to, or null to not follow. Only redirects within the same origin
     * are followed, so that no header leaks to another server.
     */
    private URI redirectTarget(HttpResponse<?> response, String method) {
        boolean isFollowed = switch (response.statusCode()) {
            case 303, 307, 308 -> true;
            case 301, 302 -> method.equals("GET") || method.equals("HEAD");
            default -> false;
        };
        try {
            return response.headers().firstValue("Location")
                    .filter(location -> isFollowed)
                    // URI.resolve follows an older standard, which drops the last path segment if
                    // the location is only a query.
                    .map(location -> location.startsWith("?")
                            ? response.uri().getRawPath() + location
                            : location)
                    .map(response.uri()::resolve)
                    .filter(target -> originOf(outgoing.uri).equalsIgnoreCase(originOf(target)))
                    .orElse(null);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    private static String originOf(URI uri) {
        int defaultPort = "https".equalsIgnoreCase(uri.getScheme()) ? 443 : 80;
        return uri.getScheme() + "://" + uri.getHost() + ":"
                + (uri.getPort() < 0 ? defaultPort : uri.getPort());
    }

    private void retryOrFail(ApiException failure) {
        double backoff = Math.min(
                Math.scalb((double) transport.backoff.toMillis(), retries), MAX_BACKOFF_MILLIS);
        Duration wait = failure.reply().map(Responses::retryAfter)
                .orElse(Duration.ofMillis(
                        (long) (backoff * ThreadLocalRandom.current().nextDouble(0.75, 1.25))));
        if (retries >= transport.maxRetries
                || !isRetryable(failure)
                || wait.compareTo(MAX_RETRY_AFTER) > 0) {
            throw failure;
        }
        retries++;
        after(wait, result, () -> runOrFail(this::attempt));
    }

    private boolean isRetryable(ApiException failure) {
        if (failure instanceof TransportException) {
            // If no connection could be made, the server has received nothing.
            boolean wasNeverSent = !wasRedirected && failure.getCause() instanceof ConnectException;
            return isRepeatable && (route.isIdempotent || wasNeverSent);
        }
        int status = failure.reply().map(Reply::status).orElse(0);
        return isRepeatable && (status == 429 || (status >= 500 && route.isIdempotent));
    }
}
