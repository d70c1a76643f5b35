package runtime;

import java.io.ByteArrayOutputStream;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodySubscriber;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;

/** One HTTP request and its response. It fails if it makes no progress within the timeout. */
final class Attempt {
    static final int MAX_ERROR_BYTES = 1 << 20;

    private final CompletableFuture<HttpResponse<Object>> outcome = new CompletableFuture<>();
    /** Null for a request for a token. */
    private final Route route;
    private final String name;
    private final Duration timeout;
    private volatile long lastProgress = System.nanoTime();
    /** The response's status and headers, or null until they arrive. */
    private volatile Reply head;

    private Attempt(Route route, Duration timeout) {
        this.route = route;
        name = route == null ? null : route.name;
        this.timeout = timeout;
    }

    /**
     * Sends a request. The future fails with a {@link TransportException}, and cancelling it aborts
     * the request. A successful download, file or stream has an {@link Incoming} as its body, and
     * any other response has a {@code byte[]}.
     */
    static CompletableFuture<HttpResponse<Object>> send(
            Transport transport,
            Route route,
            Duration timeout,
            HttpRequest.Builder request,
            String method,
            BodyPublisher body) {
        Attempt attempt = new Attempt(route, timeout);
        if (body != null) {
            request.method(method, attempt.new ProgressPublisher(body));
        } else if (!method.equals("GET")) {
            // A request is a GET by default, and later JDKs then leave out "Content-Length: 0".
            request.method(method, BodyPublishers.noBody());
        }
        attempt.track(transport.httpClient.sendAsync(request.build(), attempt::subscriberFor));
        return attempt.outcome;
    }

    static TransportException connectionFailure(String route, Reply head, Throwable cause) {
        return new TransportException(route, "the connection failed: " + cause, head, cause);
    }

    /** Passes the exchange's result to {@code outcome}, and aborts the exchange if that fails. */
    private void track(CompletableFuture<HttpResponse<Object>> exchange) {
        exchange.whenComplete((response, thrown) -> {
            if (thrown != null) {
                outcome.completeExceptionally(connectionFailure(name, head, Call.unwrap(thrown)));
            } else if (response.body() == null) {
                // When a proxy rejects a tunnel, the JDK returns its 407 as a response without
                // calling the body handler, so the body is null.
                String message =
                        "the proxy rejected the connection with HTTP " + response.statusCode();
                outcome.completeExceptionally(
                        new TransportException(name, message, null, null));
            } else if (!outcome.complete(response) && response.body() instanceof Incoming content) {
                content.close();
            }
        });
        outcome.whenComplete((response, thrown) -> {
            if (thrown != null) {
                exchange.cancel(true);
            }
        });
        checkTimeout();
    }

    /** Fails the attempt if it has timed out, or else schedules the next check. */
    private void checkTimeout() {
        long remaining = TimeUnit.NANOSECONDS.convert(timeout) - (System.nanoTime() - lastProgress);
        if (remaining <= 0) {
            outcome.completeExceptionally(new CallTimeoutException(name, timeout, head));
        } else {
            Call.after(Duration.ofNanos(remaining), outcome, this::checkTimeout);
        }
    }

    private BodySubscriber<Object> subscriberFor(HttpResponse.ResponseInfo info) {
        lastProgress = System.nanoTime();
        head = new Reply(info.statusCode(), info.headers(), "");
        if (route == null || !route.isSuccess(info.statusCode())) {
            return new BodyCollector(MAX_ERROR_BYTES);
        }
        return route.streams(info.statusCode())
                ? new Incoming(name, timeout, head, route.response.stream != null)
                : new BodyCollector(Long.MAX_VALUE);
    }

    /** Collects a response body in memory, and stops once it has {@code limit} bytes. */
    private final class BodyCollector implements BodySubscriber<Object> {
        private final CompletableFuture<Object> body = new CompletableFuture<>();
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        private final long limit;
        private Flow.Subscription subscription;

        BodyCollector(long limit) {
            this.limit = limit;
        }

        @Override
        public CompletionStage<Object> getBody() {
            return body;
        }

        @Override
        public void onSubscribe(Flow.Subscription newSubscription) {
            subscription = newSubscription;
            newSubscription.request(Long.MAX_VALUE);
        }

        @Override
        public void onNext(List<ByteBuffer> buffers) {
            lastProgress = System.nanoTime();
            for (ByteBuffer buffer : buffers) {
                byte[] chunk = new byte[buffer.remaining()];
                buffer.get(chunk);
                bytes.writeBytes(chunk);
            }
            if (bytes.size() >= limit) {
                onComplete();
                subscription.cancel();
            }
        }

        @Override
        public void onError(Throwable cause) {
            body.completeExceptionally(cause);
        }

        @Override
        public void onComplete() {
            body.complete(bytes.toByteArray());
        }
    }

    /**
     * Counts each chunk of the request body as progress, so that a long upload does not time out.
     */
    private final class ProgressPublisher implements BodyPublisher {
        private final BodyPublisher source;

        ProgressPublisher(BodyPublisher source) {
            this.source = source;
        }

        @Override
        public long contentLength() {
            return source.contentLength();
        }

        @Override
        public void subscribe(Flow.Subscriber<? super ByteBuffer> target) {
            source.subscribe(new Flow.Subscriber<ByteBuffer>() {
                @Override
                public void onSubscribe(Flow.Subscription subscription) {
                    target.onSubscribe(subscription);
                }

                @Override
                public void onNext(ByteBuffer chunk) {
                    lastProgress = System.nanoTime();
                    target.onNext(chunk);
                }

                @Override
                public void onError(Throwable cause) {
                    target.onError(cause);
                }

                @Override
                public void onComplete() {
                    target.onComplete();
                }
            });
        }
    }
}
