package runtime;

import java.net.PasswordAuthentication;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Configures and creates a client. Get one from {@code ApiClient.builder()}.
 *
 * @param <C> the client's class
 */
public class ClientBuilder<C> {
    /**
     * What a hook gets before each attempt.
     *
     * @param route the route's id, such as {@code files/copy:2}
     * @param method the HTTP method
     * @param url the URL, with asterisks for a key
     * @param headers the headers without the credentials, which the hook may change
     */
    public record HookRequest(String route, String method, URI url, Map<String, String> headers) {}

    /**
     * What a hook gets after each attempt that had a response.
     *
     * @param route the route's id
     * @param status the HTTP status
     * @param headers the response's headers
     */
    public record HookResponse(String route, int status, HttpHeaders headers) {}

    final Route.Protocol protocol;
    final Map<String, Object> credentials = new HashMap<>();
    final Map<String, Object> environment = new HashMap<>();
    final Map<String, Supplier<String>> headerSettings = new HashMap<>();
    final List<Consumer<HookRequest>> requestHooks = new ArrayList<>();
    final List<Consumer<HookResponse>> responseHooks = new ArrayList<>();
    final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    HttpClient httpClient;
    String baseUrl;
    Supplier<String> token;
    PasswordAuthentication app;
    Duration timeout = Duration.ofSeconds(100);
    Duration backoff = Duration.ofMillis(500);
    int maxRetries = 3;
    int maxEventBytes = 1 << 24;

    private final Function<Transport, C> create;
    private boolean isTokenInherited;

    /** For generated code only. Use the client's {@code builder} or {@code toBuilder} instead. */
    public ClientBuilder(Function<Transport, C> create, Transport initial) {
        this(create, initial, new Route.Protocol());
    }

    /** For the generated subclass only. */
    protected ClientBuilder(
            Function<Transport, C> create, Transport initial, Route.Protocol protocol) {
        this.create = create;
        this.protocol = protocol;
        if (initial != null) {
            headers.putAll(initial.headers);
            headerSettings.putAll(initial.headerSettings);
            requestHooks.addAll(initial.requestHooks);
            responseHooks.addAll(initial.responseHooks);
            credentials.putAll(initial.keyring.given);
            environment.putAll(initial.keyring.environment);
            httpClient = initial.hasOwnHttpClient ? initial.httpClient : null;
            baseUrl = initial.baseUrl;
            token = initial.keyring.token;
            isTokenInherited = true;
            app = initial.keyring.app;
            timeout = initial.timeout;
            backoff = initial.backoff;
            maxRetries = initial.maxRetries;
            maxEventBytes = initial.maxEventBytes;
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
        isTokenInherited = false;
        return this;
    }

    /** Sets an app's key and secret, for routes that use HTTP Basic authentication. */
    public ClientBuilder<C> app(String key, String secret) {
        String pair =
                Objects.requireNonNull(key, "key") + ":" + Objects.requireNonNull(secret, "secret");
        require(StandardCharsets.UTF_8.newEncoder().canEncode(pair),
                "the key and the secret must be well-formed Unicode");
        app = new PasswordAuthentication(key, secret.toCharArray());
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

    /** Sets the size limit for one event or line of a stream. The default is 16,777,216 bytes. */
    public ClientBuilder<C> maxEventBytes(int limit) {
        require(limit > 0, "maxEventBytes must be positive");
        maxEventBytes = limit;
        return this;
    }

    /**
     * Adds a hook that runs before each attempt, on any thread. If it throws, so does the call,
     * without a retry.
     */
    public ClientBuilder<C> beforeRequest(Consumer<HookRequest> hook) {
        requestHooks.add(Objects.requireNonNull(hook, "hook"));
        return this;
    }

    /**
     * Adds a hook that runs after each attempt that had a response, on any thread. If it throws, so
     * does the call, without a retry.
     */
    public ClientBuilder<C> afterResponse(Consumer<HookResponse> hook) {
        responseHooks.add(Objects.requireNonNull(hook, "hook"));
        return this;
    }

    /** Sets a scheme's {@link OAuthCredentials}, or the supplier of any other credentials. */
    protected final void setCredentials(String scheme, Object value) {
        credentials.put(scheme, Objects.requireNonNull(value, "credentials"));
        environment.remove(scheme);
        if (protocol.schemes.get(scheme).isToken && isTokenInherited) {
            // The first client's plain token would otherwise win over these newer credentials.
            token = null;
        }
    }

    /** Sets a header to a text, or to a value's JSON if it has a shape. Null unsets it. */
    protected final void setHeaderSetting(String header, Shape shape, Object value) {
        if (value == null) {
            headerSettings.remove(header);
            return;
        }
        headerSettings.put(header, () -> {
            try {
                return shape == null
                        ? (String) value
                        : Json.ascii(shape.encode(value, Writing.EVERYTHING));
            } catch (Fault fault) {
                throw fault.at(header);
            }
        });
    }

    /** Returns a scheme's code flow, with these settings. */
    protected final OAuthCodeFlow newCodeFlow(String scheme) {
        return new OAuthCodeFlow(new Transport(this), protocol.schemes.get(scheme));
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
