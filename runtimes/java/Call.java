package runtime;

import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * One call of a route, including its redirects, its retries and the delays between them.
 *
 * @param <T> what the call makes of a successful response
 */
final class Call<T> {
    /** It has the name of the package that contains the client. */
    private static final System.Logger LOGGER =
            System.getLogger(Call.class.getPackageName().replaceFirst("\\.runtime$", ""));
    /**
     * A longer {@code Retry-After} is not retried: the caller gets the exception, and can decide
     * whether to wait.
     */
    static final Duration MAX_WAIT = Duration.ofMinutes(5);

    private final CompletableFuture<T> result = new CompletableFuture<>();
    private final Transport transport;
    private final Route route;
    private final Function<Received, T> read;
    /** Every credential that an attempt has sent. */
    private final List<Secret> sent = new ArrayList<>();
    private Prepared prepared;
    /** The credentials of the current attempt. */
    private List<Secret> secrets;
    /** The request that a retry repeats: the first, or the one that a 303 asked for. */
    private Hop restart;
    private long attemptStart;
    private int retries;
    private boolean hasRenewedToken;

    private Call(Transport transport, Route route, Function<Received, T> read) {
        this.transport = transport;
        this.route = route;
        this.read = read;
    }

    /** Starts a call. What {@code prepare} or {@code read} throws fails the future. */
    static <T> CompletableFuture<T> start(
            Transport transport,
            Route route,
            Supplier<Prepared> prepare,
            Function<Received, T> read) {
        Call<T> call = new Call<>(transport, route, read);
        call.runOrFail(() -> {
            call.prepared = prepare.get();
            call.restart = call.prepared.hop();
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
            fail(e);
        }
    }

    private void fail(Throwable thrown) {
        Throwable failure = thrown;
        if (thrown instanceof Fault fault) {
            failure = new ValidationException(route.name, fault);
        }
        if (failure instanceof ApiException api) {
            api.hide(transport.keyring.hidden(sent, transport.headers));
        }
        result.completeExceptionally(failure);
    }

    private void attempt() {
        secrets = new ArrayList<>();
        collectSecrets();
    }

    /** Gets the next of the attempt's credentials, or sends the request once it has them all. */
    private void collectSecrets() {
        List<Keyring.Source> sources = prepared.sources();
        if (secrets.size() == sources.size()) {
            sent.addAll(secrets);
            Map<String, String> headers = prepared.head().headers(restart, secrets);
            attemptStart = System.nanoTime();
            send(restart.withKeys(secrets), headers);
            return;
        }
        sources.get(secrets.size()).get().whenComplete((secret, thrown) -> runOrFail(() -> {
            if (thrown == null) {
                secrets.add(secret);
                collectSecrets();
            } else if (unwrap(thrown) instanceof OAuthTokenException shared) {
                fail(new OAuthTokenException(route.name, shared));
            } else {
                fail(unwrap(thrown));
            }
        }));
    }

    private void send(Hop hop, Map<String, String> headers) {
        HttpRequest.Builder request;
        try {
            request = hop.newRequest(headers);
        } catch (ConnectException e) {
            endInFailure(hop, Attempt.connectionFailure(route.name, null, e));
            return;
        }
        BodyPublisher body;
        try {
            // This may read a stream, so it comes after every check.
            body = hop.content() == null ? null : hop.content().publisher(prepared.head().length());
        } catch (IOException e) {
            throw new TransportException(route.name, "the upload failed: " + e, null, e);
        }
        CompletableFuture<HttpResponse<Object>> exchange = Attempt.send(
                transport, route, prepared.outgoing().timeout, request, hop.method(), body);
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
                endInFailure(hop, (TransportException) thrown);
            } else {
                receive(hop, headers, response);
            }
        }));
    }

    private void receive(Hop hop, Map<String, String> headers, HttpResponse<Object> response) {
        int status = response.statusCode();
        boolean isSuccess = route.isSuccess(status);
        Hop next = isSuccess ? null : hop.follow(route, response, sent);
        if (next != null) {
            if (status == 303) {
                // The server has carried out the call, so it must not be sent again.
                restart = next;
            }
            send(next, headers);
            return;
        }
        log(Integer.toString(status));
        runResponseHooks(status, response.headers());
        if (status == 401 && !hop.hasLeftOrigin() && renewsToken()) {
            attempt();
            return;
        }
        try {
            if (!isSuccess) {
                throw Failures.of(transport.protocol, route, response);
            }
            Received received = new Received(prepared.from(restart), response, hop.uri(), sent);
            result.complete(read.apply(received));
        } catch (ApiException failure) {
            retryOrFail(hop, failure);
        }
    }

    /** Drops the OAuth tokens that got a 401. Returns true if the call is to be repeated. */
    private boolean renewsToken() {
        List<Runnable> refusals =
                secrets.stream().map(Secret::onRefused).filter(Objects::nonNull).toList();
        refusals.forEach(Runnable::run);
        boolean repeats = !refusals.isEmpty() && !hasRenewedToken && restart.isRepeatable();
        hasRenewedToken = true;
        return repeats;
    }

    private void runResponseHooks(int status, HttpHeaders headers) {
        transport.responseHooks.forEach(
                hook -> hook.accept(new ClientBuilder.HookResponse(route.name, status, headers)));
    }

    private void log(String outcome) {
        if (LOGGER.isLoggable(System.Logger.Level.DEBUG)) {
            long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - attemptStart);
            LOGGER.log(System.Logger.Level.DEBUG, route.name + " " + route.method + " " + route.path
                    + ": " + outcome + " in " + millis + " ms");
        }
    }

    /** Ends an attempt that has no complete response. */
    private void endInFailure(Hop hop, TransportException failure) {
        log(failure instanceof CallTimeoutException ? "timeout" : "transport error");
        failure.reply().ifPresent(reply -> runResponseHooks(reply.status(), reply.headers()));
        retryOrFail(hop, failure);
    }

    private void retryOrFail(Hop hop, ApiException failure) {
        if (retries >= transport.maxRetries || !isRetryable(hop, failure)) {
            throw failure;
        }
        Duration wait = failure.reply().map(Responses::retryAfter)
                .orElse(transport.backoffAfter(retries));
        if (wait.compareTo(MAX_WAIT) > 0) {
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
