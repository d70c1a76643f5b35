package api;

import api.runtime.ClientBuilder;
import api.runtime.OAuthCodeFlow;
import api.runtime.OAuthCredentials;
import api.runtime.Route;
import api.runtime.Transport;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Configures and creates a client, with this API's credentials. Get one from {@link ApiClient#builder}.
 *
 * @param <C> the client's class
 */
public final class ApiClientBuilder<C> extends ClientBuilder<C> {
    private static final Route.Protocol PROTOCOL = new Route.Protocol();

    static {
        PROTOCOL.scheme(new Route.SecurityScheme()
                .name("oauth")
                .kind(Route.SchemeKind.OAUTH2)
                .place(Route.Place.HEADER)
                .parameter("Authorization")
                .prefix("Bearer ")
                .tokenUrl("/oauth2/token")
                .authorizeUrl("https://www.dropbox.com/oauth2/authorize?token_access_type=offline")
                .isToken()
                .setting("oauth")
                .baseUrl("https://api.dropboxapi.com/2"));
    }

    ApiClientBuilder(Function<Transport, C> create, Transport initial) {
        super(create, initial, PROTOCOL);
    }

    /** Sets the credentials of the scheme {@code oauth}: a user's token. */
    public ApiClientBuilder<C> oauth(OAuthCredentials credentials) {
        setCredentials("oauth", credentials);
        return this;
    }

    /** Sets the header {@code Dropbox-API-Select-User} on every route that takes credentials. Null unsets it. */
    public ApiClientBuilder<C> selectUser(String value) {
        setHeaderSetting("Dropbox-API-Select-User", null, value);
        return this;
    }

    /** Sets the header {@code Dropbox-API-Select-Admin} on every route that takes credentials. Null unsets it. */
    public ApiClientBuilder<C> selectAdmin(String value) {
        setHeaderSetting("Dropbox-API-Select-Admin", null, value);
        return this;
    }

    /** Returns the code flow with PKCE, for the client id that {@link #oauth} was given. */
    public OAuthCodeFlow oauthCodeFlow() {
        return newCodeFlow("oauth");
    }

    @Override
    public ApiClientBuilder<C> baseUrl(String url) {
        super.baseUrl(url);
        return this;
    }

    @Override
    public ApiClientBuilder<C> token(String value) {
        super.token(value);
        return this;
    }

    @Override
    public ApiClientBuilder<C> tokenProvider(Supplier<String> provider) {
        super.tokenProvider(provider);
        return this;
    }

    @Override
    public ApiClientBuilder<C> app(String key, String secret) {
        super.app(key, secret);
        return this;
    }

    @Override
    public ApiClientBuilder<C> header(String name, String value) {
        super.header(name, value);
        return this;
    }

    @Override
    public ApiClientBuilder<C> httpClient(HttpClient client) {
        super.httpClient(client);
        return this;
    }

    @Override
    public ApiClientBuilder<C> timeout(Duration limit) {
        super.timeout(limit);
        return this;
    }

    @Override
    public ApiClientBuilder<C> maxRetries(int count) {
        super.maxRetries(count);
        return this;
    }

    @Override
    public ApiClientBuilder<C> backoff(Duration delay) {
        super.backoff(delay);
        return this;
    }

    @Override
    public ApiClientBuilder<C> beforeRequest(Consumer<HookRequest> hook) {
        super.beforeRequest(hook);
        return this;
    }

    @Override
    public ApiClientBuilder<C> afterResponse(Consumer<HookResponse> hook) {
        super.afterResponse(hook);
        return this;
    }

    @Override
    public ApiClientBuilder<C> maxEventBytes(int limit) {
        super.maxEventBytes(limit);
        return this;
    }
}
