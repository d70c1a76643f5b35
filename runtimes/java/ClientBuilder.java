package runtime;

import java.net.http.HttpClient;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The settings of a client.
 *
 * @param <C> the client
 */
public final class ClientBuilder<C> {
    final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    HttpClient httpClient;
    String baseUrl;
    Supplier<String> token;
    String app;
    Duration timeout = Duration.ofSeconds(100);
    Duration backoff = Duration.ofMillis(500);
    int maxRetries = 3;

    private final Function<Transport, C> create;

    /** It is for generated code: use the client's {@code builder} or {@code toBuilder}. */
    public ClientBuilder(Function<Transport, C> create, Transport start) {
        this.create = create;
        if (start != null) {
            headers.putAll(start.headers);
            httpClient = start.httpClient;
            baseUrl = start.baseUrl;
            token = start.token;
            app = start.app;
            timeout = start.timeout;
            backoff = start.backoff;
            maxRetries = start.maxRetries;
        }
    }

    /** Sets where every route is served. It is needed unless the package was generated with one. */
    public ClientBuilder<C> baseUrl(String url) {
        baseUrl = Objects.requireNonNull(url, "url");
        return this;
    }

    /** Sets a bearer token. */
    public ClientBuilder<C> token(String value) {
        Objects.requireNonNull(value, "token");
        return tokenProvider(() -> value);
    }

    /** Sets what is asked for a bearer token before each attempt, on any thread. */
    public ClientBuilder<C> tokenProvider(Supplier<String> provider) {
        token = Objects.requireNonNull(provider, "provider");
        return this;
    }

    /** Sets an app's key and secret, for routes that take HTTP Basic. */
    public ClientBuilder<C> app(String key, String secret) {
        String pair = Objects.requireNonNull(key, "key") + ":" + Objects.requireNonNull(secret, "secret");
        app = Base64.getEncoder().encodeToString(pair.getBytes(StandardCharsets.UTF_8));
        return this;
    }

    /** Sets a header of every request. It replaces any of the same name. */
    public ClientBuilder<C> header(String name, String value) {
        headers.put(name, Objects.requireNonNull(value, "value"));
        return this;
    }

    /** Sets the HTTP client. It must not follow redirects, which would take credentials to other hosts. */
    public ClientBuilder<C> httpClient(HttpClient client) {
        require(client.followRedirects() == HttpClient.Redirect.NEVER, "the HttpClient must not follow redirects");
        httpClient = client;
        return this;
    }

    /** Sets how long an attempt may go without progress: 100 seconds by default. */
    public ClientBuilder<C> timeout(Duration limit) {
        require(limit.compareTo(Duration.ZERO) > 0, "the timeout must be positive");
        timeout = limit;
        return this;
    }

    /** Sets how many attempts may follow the first: 3 by default. */
    public ClientBuilder<C> maxRetries(int count) {
        require(count >= 0, "maxRetries must not be negative");
        maxRetries = count;
        return this;
    }

    /** Sets the delay before the first retry: 500 milliseconds by default. It then doubles. */
    public ClientBuilder<C> backoff(Duration delay) {
        require(!delay.isNegative(), "the backoff must not be negative");
        backoff = delay;
        return this;
    }

    /** Returns a client with these settings. */
    public C build() {
        return create.apply(new Transport(this));
    }

    private static void require(boolean holds, String rule) {
        if (!holds) {
            throw new IllegalArgumentException(rule);
        }
    }
}
