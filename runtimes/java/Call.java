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

/** A whole call: its attempts, their redirects, and the waits between them. */
final class Call {
    private static final int MOST_REDIRECTS = 10;
    private static final double LONGEST_BACKOFF_MILLIS = 30_000;
    /** A server that asks for more gets no retry: the caller has the exception, and can decide. */
    private static final Duration LONGEST_RETRY_AFTER = Duration.ofMinutes(5);

    private final CompletableFuture<Object> result = new CompletableFuture<>();
    private final Transport transport;
    private final Route route;
    private final boolean isRepeatable;
    private Outgoing outgoing;
    private int retries;
    /** The last attempt followed a redirect, so the server has had the call. */
    private boolean wasRedirected;

    private Call(Transport transport, Route route, boolean isRepeatable) {
        this.transport = transport;
        this.route = route;
        this.isRepeatable = isRepeatable;
    }

    static CompletableFuture<Object> start(Transport transport, Route route, Object arg, Upload upload) {
        Call call = new Call(transport, route, upload == null || upload.isRepeatable);
        call.step(() -> {
            call.outgoing = ValidationException.guard(route.name, () -> new Outgoing(transport, route, arg, upload));
            call.attempt();
        });
        return call.result;
    }

    static Throwable unwrap(Throwable thrown) {
        return thrown instanceof CompletionException && thrown.getCause() != null ? thrown.getCause() : thrown;
    }

    /** Runs {@code action} after a delay, unless {@code owner} ends first, which also frees the timer. */
    static void after(Duration delay, CompletableFuture<?> owner, Runnable action) {
        CompletableFuture<Boolean> timer = new CompletableFuture<>();
        owner.whenComplete((value, thrown) -> timer.complete(false));
        timer.completeOnTimeout(true, delay.toNanos(), TimeUnit.NANOSECONDS).thenAccept(isDue -> {
            if (isDue) {
                // Off the JDK's one timer thread, since the caller's own code may follow.
                CompletableFuture.runAsync(action);
            }
        });
    }

    /** Whatever goes wrong must reach the caller, who would otherwise wait for ever. */
    private void step(Runnable work) {
        try {
            if (!result.isDone()) {
                work.run();
            }
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        }
    }

    private void attempt() {
        send(ValidationException.guard(route.name, outgoing::start), route.method, outgoing.body, 0);
    }

    private void send(HttpRequest.Builder request, String method, BodyPublisher body, int redirects) {
        wasRedirected = redirects > 0;
        CompletableFuture<HttpResponse<Object>> exchange = Attempt.send(transport, route, request, method, body);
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
        exchange.whenComplete((response, thrown) -> step(() -> {
            if (thrown != null) {
                retryOrFail((TransportException) thrown);
            } else if (route.isSuccess(response.statusCode())) {
                result.complete(Responses.result(route, response));
            } else {
                URI target = redirects < MOST_REDIRECTS ? redirectOf(response, method) : null;
                boolean becomesGet = response.statusCode() == 303 && !method.equals("HEAD");
                if (target == null || !(becomesGet || isRepeatable)) {
                    retryOrFail(Responses.failure(route, response));
                } else if (becomesGet) {
                    HttpRequest.Builder bare = HttpRequest.newBuilder(
                            response.request(), (name, value) -> !name.equalsIgnoreCase("Content-Type"));
                    send(bare.uri(target), "GET", null, redirects + 1);
                } else {
                    send(request.uri(target), method, body, redirects + 1);
                }
            }
        }));
    }

    /** Redirects are followed within the origin only, so that no header reaches another. */
    private URI redirectOf(HttpResponse<?> response, String method) {
        boolean isFollowed = switch (response.statusCode()) {
            case 303, 307, 308 -> true;
            case 301, 302 -> method.equals("GET") || method.equals("HEAD");
            default -> false;
        };
        try {
            return response.headers().firstValue("Location")
                    .filter(location -> isFollowed)
                    // URI follows an older standard, by which a query alone would drop the path's last part.
                    .map(location -> location.startsWith("?") ? response.uri().getRawPath() + location : location)
                    .map(response.uri()::resolve)
                    .filter(target -> originOf(outgoing.uri).equalsIgnoreCase(originOf(target)))
                    .orElse(null);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    private static String originOf(URI uri) {
        int usualPort = "https".equalsIgnoreCase(uri.getScheme()) ? 443 : 80;
        return uri.getScheme() + "://" + uri.getHost() + ":" + (uri.getPort() < 0 ? usualPort : uri.getPort());
    }

    private void retryOrFail(ApiException failure) {
        double backoff = Math.min(Math.scalb((double) transport.backoff.toMillis(), retries), LONGEST_BACKOFF_MILLIS);
        Duration wait = failure.reply().map(Responses::retryAfter)
                .orElse(Duration.ofMillis((long) (backoff * ThreadLocalRandom.current().nextDouble(0.75, 1.25))));
        if (retries >= transport.maxRetries || !mayRepeat(failure) || wait.compareTo(LONGEST_RETRY_AFTER) > 0) {
            throw failure;
        }
        retries++;
        after(wait, result, () -> step(this::attempt));
    }

    private boolean mayRepeat(ApiException failure) {
        if (failure instanceof TransportException) {
            // A refused connection has carried nothing.
            boolean wasNeverSent = !wasRedirected && failure.getCause() instanceof ConnectException;
            return isRepeatable && (route.isIdempotent || wasNeverSent);
        }
        int status = failure.reply().map(Reply::status).orElse(0);
        return isRepeatable && (status == 429 || (status >= 500 && route.isIdempotent));
    }
}
