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
 * Configures and creates a client. Get one from {@code ApiClient.builder()}.
 *
 * @param <C> the client's class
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

    /** For generated code only. Use the client's {@code builder} or {@code toBuilder} instead. */
    public ClientBuilder(Function<Transport, C> create, Transport initial) {
        this.create = create;
        if (initial != null) {
            headers.putAll(initial.headers);
            httpClient = initial.httpClient;
            baseUrl = initial.baseUrl;
            token = initial.token;
            app = initial.app;
            timeout = initial.timeout;
            backoff = initial.backoff;
            maxRetries = initial.maxRetries;
        }
    }

    /** Sets the base URL of every route. Required unless the package was generated with one. */
    public ClientBuilder<C> baseUrl(String url) {
        baseUrl = Objects.requireNonNull(url, "url");
        return this;
    }

    /** Sets a bearer token. */
    public ClientBuilder<C> token(String value) {
        Objects.requireNonNull(value, "token");
        return tokenProvider(() -> value);
    }

    /**
     * Sets a function that returns a bearer token. It is called before each attempt, on any thread.
     */
    public ClientBuilder<C> tokenProvider(Supplier<String> provider) {
        token = Objects.requireNonNull(provider, "provider");
        return this;
    }

    /** Sets an app's key and secret, for routes that use HTTP Basic authentication. */
    public ClientBuilder<C> app(String key, String secret) {
        String pair =
                Objects.requireNonNull(key, "key") + ":" + Objects.requireNonNull(secret, "secret");
        require(StandardCharsets.UTF_8.newEncoder().canEncode(pair),
                "the key and the secret must be well-formed Unicode");
        app = Base64.getEncoder().encodeToString(pair.getBytes(StandardCharsets.UTF_8));
        return this;
    }

    /** Adds a header to every request, replacing any header of the same name. */
    public ClientBuilder<C> header(String name, String value) {
        headers.put(name, Objects.requireNonNull(value, "value"));
        return this;
    }

    /**
     * Sets the HTTP client. It must not follow redirects, because that could send credentials to
     * other hosts.
     */
    public ClientBuilder<C> httpClient(HttpClient client) {
        require(client.followRedirects() == HttpClient.Redirect.NEVER,
                "the HttpClient must not follow redirects");
        httpClient = client;
        return this;
    }

    /** Sets how long an attempt may go without progress. The default is 100 seconds. */
    public ClientBuilder<C> timeout(Duration limit) {
        require(limit.compareTo(Duration.ZERO) > 0, "the timeout must be positive");
        timeout = limit;
        return this;
    }

    /** Sets the maximum number of retries after the first attempt. The default is 3. */
    public ClientBuilder<C> maxRetries(int count) {
        require(count >= 0, "maxRetries must not be negative");
        maxRetries = count;
        return this;
    }

    /**
     * Sets the delay before the first retry, which doubles for each later one. The default is 500
     * milliseconds.
     */
    public ClientBuilder<C> backoff(Duration delay) {
        require(!delay.isNegative(), "the backoff must not be negative");
        backoff = delay;
        return this;
    }

    /** Returns a client with these settings. */
    public C build() {
        return create.apply(new Transport(this));
    }

    private static void require(boolean condition, String message) {
        if (!condition) {
            throw new IllegalArgumentException(message);
        }
    }
}
