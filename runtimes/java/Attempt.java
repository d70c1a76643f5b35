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

/** One exchange, which fails once it makes no progress for as long as the timeout. */
final class Attempt {
    private static final int MOST_ERROR_BYTES = 1 << 20;

    private final CompletableFuture<HttpResponse<Object>> outcome = new CompletableFuture<>();
    private final Route route;
    private final Duration timeout;
    private volatile long lastProgress = System.nanoTime();
    private volatile Reply head;

    private Attempt(Route route, Duration timeout) {
        this.route = route;
        this.timeout = timeout;
    }

    /** Fails with a {@link TransportException}. Cancelling it ends the exchange. */
    static CompletableFuture<HttpResponse<Object>> send(
            Transport transport, Route route, HttpRequest.Builder request, String method, BodyPublisher body) {
        Attempt attempt = new Attempt(route, transport.timeout);
        request.method(method, body == null ? BodyPublishers.noBody() : attempt.new Sender(body));
        attempt.follow(transport.httpClient.sendAsync(request.build(), attempt::receiver));
        return attempt.outcome;
    }

    private void follow(CompletableFuture<HttpResponse<Object>> exchange) {
        exchange.whenComplete((response, thrown) -> {
            if (thrown != null) {
                Throwable cause = Call.unwrap(thrown);
                outcome.completeExceptionally(
                        new TransportException(route.name, "the connection failed: " + cause, head, cause));
            } else if (response.body() == null) {
                // The JDK gives a proxy's 407 for a tunnel as a response, which no receiver has seen.
                String message = "the proxy refused the connection with HTTP " + response.statusCode();
                outcome.completeExceptionally(new TransportException(route.name, message, null, null));
            } else if (!outcome.complete(response) && response.body() instanceof Incoming content) {
                content.close();
            }
        });
        outcome.whenComplete((response, thrown) -> {
            if (thrown != null) {
                exchange.cancel(true);
            }
        });
        watch();
    }

    private void watch() {
        long left = TimeUnit.NANOSECONDS.convert(timeout) - (System.nanoTime() - lastProgress);
        if (left <= 0) {
            outcome.completeExceptionally(new CallTimeoutException(route.name, timeout, head));
        } else {
            Call.after(Duration.ofNanos(left), outcome, this::watch);
        }
    }

    private BodySubscriber<Object> receiver(HttpResponse.ResponseInfo info) {
        lastProgress = System.nanoTime();
        head = new Reply(info.statusCode(), info.headers(), "");
        if (!route.isSuccess(info.statusCode())) {
            return new Receiver(MOST_ERROR_BYTES);
        }
        boolean streams = route.response.body == Route.Body.STREAM;
        return streams ? new Incoming(route.name, timeout, head) : new Receiver(Long.MAX_VALUE);
    }

    /** Collects a body, and stops once it has {@code limit} bytes. */
    private final class Receiver implements BodySubscriber<Object> {
        private final CompletableFuture<Object> body = new CompletableFuture<>();
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        private final long limit;
        private Flow.Subscription subscription;

        Receiver(long limit) {
            this.limit = limit;
        }

        @Override
        public CompletionStage<Object> getBody() {
            return body;
        }

        @Override
        public void onSubscribe(Flow.Subscription given) {
            subscription = given;
            given.request(Long.MAX_VALUE);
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

    /** Counts each piece that is sent as progress. */
    private final class Sender implements BodyPublisher {
        private final BodyPublisher source;

        Sender(BodyPublisher source) {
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
                public void onNext(ByteBuffer piece) {
                    lastProgress = System.nanoTime();
                    target.onNext(piece);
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
