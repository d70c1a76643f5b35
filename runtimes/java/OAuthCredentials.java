package runtime;

import java.net.PasswordAuthentication;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * The credentials of an OAuth 2 scheme, and the tokens that have been fetched with them. All
 * clients that are given one instance share its tokens. It is thread-safe.
 */
public final class OAuthCredentials {
    private record CacheKey(URI url, Set<String> scopes) {}

    /** Collects the parts of the credentials. Setting one to null unsets it. */
    public static final class Builder {
        private String clientId;
        private String clientSecret;
        private String refreshToken;
        private Supplier<String> accessToken;
        private List<String> scopes;
        private String tokenUrl;
        private Consumer<String> onRefreshToken;

        private Builder() {}

        /** Sets the app's id. */
        public Builder clientId(String value) {
            clientId = value;
            return this;
        }

        /** Sets the app's secret. Without a refresh token, it fetches tokens for the app itself. */
        public Builder clientSecret(String value) {
            clientSecret = value;
            return this;
        }

        /** Sets a user's refresh token. It needs a client id. */
        public Builder refreshToken(String value) {
            refreshToken = value;
            return this;
        }

        /** Sets an access token, which is sent until the server refuses it. */
        public Builder accessToken(String value) {
            return accessTokenProvider(value == null ? null : () -> value);
        }

        /** Sets a function that is called for an access token before each attempt. */
        public Builder accessTokenProvider(Supplier<String> provider) {
            accessToken = provider;
            return this;
        }

        /** Sets the scopes that client credentials ask for, in place of each route's. */
        public Builder scopes(String... values) {
            scopes = values == null ? null : List.of(values);
            return this;
        }

        /** Replaces the spec's token URL. One that starts with "/" is on the base URL's origin. */
        public Builder tokenUrl(String value) {
            tokenUrl = value;
            return this;
        }

        /**
         * Sets a function that gets each new refresh token, so that you can store it. It is called
         * on any thread. If it throws, so do the calls that waited for the token.
         */
        public Builder onRefreshToken(Consumer<String> callback) {
            onRefreshToken = callback;
            return this;
        }

        /** Returns the credentials. */
        public OAuthCredentials build() {
            return new OAuthCredentials(this);
        }
    }

    final String clientId;
    final String clientSecret;
    final Supplier<String> accessToken;
    final String tokenUrl;
    private final List<String> scopes;
    private final Consumer<String> onRefreshToken;
    private final Map<CacheKey, TokenCache> caches = new ConcurrentHashMap<>();
    private volatile String refreshToken;

    private OAuthCredentials(Builder builder) {
        clientId = builder.clientId;
        clientSecret = builder.clientSecret;
        refreshToken = builder.refreshToken;
        accessToken = builder.accessToken;
        scopes = builder.scopes;
        tokenUrl = builder.tokenUrl;
        onRefreshToken = builder.onRefreshToken;
    }

    /** Returns a builder without any credentials. */
    public static Builder builder() {
        return new Builder();
    }

    /** Reads the variables that start with {@code start}. {@code options} may be null. */
    static OAuthCredentials read(String start, OAuthCredentials options) {
        Builder builder = builder()
                .clientId(Keyring.variable(start + "_CLIENT_ID"))
                .clientSecret(Keyring.variable(start + "_CLIENT_SECRET"))
                .refreshToken(Keyring.variable(start + "_REFRESH_TOKEN"))
                .accessToken(Keyring.variable(start + "_ACCESS_TOKEN"));
        if (options != null) {
            builder.scopes = options.scopes;
            builder.tokenUrl(options.tokenUrl).onRefreshToken(options.onRefreshToken);
        }
        return builder.build();
    }

    /** True if this has only options, so that the credentials come from the environment. */
    boolean isEmpty() {
        return clientId == null && clientSecret == null && !hasUser();
    }

    boolean hasUser() {
        return accessToken != null || refreshToken != null;
    }

    /** Returns the app's id and secret, or null if one is missing. */
    PasswordAuthentication asLogin() {
        return clientId == null || clientSecret == null
                ? null
                : new PasswordAuthentication(clientId, clientSecret.toCharArray());
    }

    /** Returns the texts that no message may show, other than access tokens. */
    List<String> secrets() {
        List<String> all = new ArrayList<>();
        all.add(clientSecret);
        all.add(refreshToken);
        all.removeIf(Objects::isNull);
        return all;
    }

    /** Returns what gives a route's calls their tokens, or null if these credentials cannot. */
    Keyring.Source source(
            Transport transport, Route route, Route.SecurityScheme scheme, List<String> needed) {
        boolean canFetch = clientId != null
                && (clientSecret != null || refreshToken != null)
                && (tokenUrl != null || scheme.tokenUrl != null);
        if (!canFetch) {
            return accessToken == null
                    ? null
                    : () -> CompletableFuture.completedFuture(Secret.of(scheme, accessToken.get()));
        }
        // The protocol's token is good for all its hosts, so it comes from the default one.
        String base = scheme.isToken || route.baseUrl == null ? scheme.baseUrl : route.baseUrl;
        TokenEndpoint endpoint = new TokenEndpoint(transport, this, scheme, base);
        List<String> asked =
                refreshToken == null ? Objects.requireNonNullElse(scopes, needed) : List.of();
        TokenCache cache = caches.computeIfAbsent(
                new CacheKey(endpoint.url, Set.copyOf(asked)), key -> new TokenCache(this));
        return () -> cache.get(scheme, () -> fetch(endpoint, asked));
    }

    private CompletableFuture<OAuthCodeFlow.Tokens> fetch(
            TokenEndpoint endpoint, List<String> asked) {
        return refreshToken == null
                ? endpoint.post(
                        "grant_type", "client_credentials",
                        "scope", asked.isEmpty() ? null : String.join(" ", asked))
                : endpoint.post("grant_type", "refresh_token", "refresh_token", refreshToken);
    }

    /** Takes the refresh token of a token response. */
    void rotate(String next) {
        if (refreshToken != null && !refreshToken.equals(next)) {
            refreshToken = next;
            if (onRefreshToken != null) {
                onRefreshToken.accept(next);
            }
        }
    }

    @Override
    public String toString() {
        return "OAuthCredentials[***]";
    }
}
