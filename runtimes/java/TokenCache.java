package runtime;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Keeps one OAuth access token, and lets concurrent calls share the fetch of the next. */
final class TokenCache {
    private static final Duration MARGIN = Duration.ofMinutes(1);

    private final OAuthCredentials credentials;
    /** True until the server refuses the access token that the caller gave. */
    private boolean usesGiven;
    private String token;
    /** By the wall clock, which unlike {@code nanoTime} runs while the machine sleeps. */
    private Instant staleAt;
    private CompletableFuture<String> pending;

    TokenCache(OAuthCredentials credentials) {
        this.credentials = credentials;
        usesGiven = credentials.accessToken != null;
    }

    /** Returns a future of the caller's own, so that cancelling it leaves the fetch running. */
    CompletableFuture<Secret> get(
            Route.SecurityScheme scheme, Supplier<CompletableFuture<OAuthCodeFlow.Tokens>> fetch) {
        CompletableFuture<String> value = null;
        boolean isFirst = false;
        synchronized (this) {
            if (token != null && Instant.now().isBefore(staleAt)) {
                value = CompletableFuture.completedFuture(token);
            } else if (!usesGiven) {
                isFirst = pending == null;
                pending = isFirst ? new CompletableFuture<>() : pending;
                value = pending;
            }
        }
        // The user's code and the network are kept outside the lock.
        if (value == null) {
            value = CompletableFuture.completedFuture(credentials.accessToken.get());
        } else if (isFirst) {
            start(fetch, value);
        }
        return value.thenApply(found -> {
            Secret secret = Secret.of(scheme, found);
            List<String> hidden = credentials.secrets();
            hidden.add(found);
            return new Secret(
                    secret.place(), secret.name(), secret.text(), hidden, () -> refuse(found));
        });
    }

    private void start(
            Supplier<CompletableFuture<OAuthCodeFlow.Tokens>> fetch,
            CompletableFuture<String> shared) {
        CompletableFuture.completedFuture(fetch)
                .thenCompose(Supplier::get)
                .thenApply(this::keep)
                .whenComplete((value, thrown) -> {
                    synchronized (this) {
                        pending = null;
                    }
                    if (thrown == null) {
                        shared.complete(value);
                    } else {
                        shared.completeExceptionally(thrown);
                    }
                });
    }

    private String keep(OAuthCodeFlow.Tokens tokens) {
        synchronized (this) {
            token = tokens.accessToken();
            staleAt = tokens.expiresIn()
                    .map(life -> life.compareTo(MARGIN.multipliedBy(2)) < 0
                            ? life.dividedBy(2)
                            : life.minus(MARGIN))
                    .map(Instant.now()::plus)
                    .orElse(Instant.MAX);
        }
        tokens.refreshToken().ifPresent(credentials::rotate);
        return tokens.accessToken();
    }

    /** Forgets a token that got a 401, unless another call has replaced it already. */
    private synchronized void refuse(String refused) {
        usesGiven = false;
        if (refused.equals(token)) {
            token = null;
        }
    }
}
