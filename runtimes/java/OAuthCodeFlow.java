package runtime;

import java.net.URI;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** OAuth 2's code flow with PKCE, by which a user lets an app act for them. */
public final class OAuthCodeFlow {
    /**
     * The start of one user's authorisation.
     *
     * @param url where to send the user
     * @param state what the redirect back to your app must have as its {@code state}
     * @param verifier the secret to keep for {@link OAuthCodeFlow#exchange}
     */
    public record Authorization(URI url, String state, String verifier) {
        @Override
        public String toString() {
            return "Authorization[url=" + url + ", verifier=***]";
        }
    }

    /**
     * What a token endpoint gave.
     *
     * @param accessToken the token for calls
     * @param refreshToken the token to store, with which a client fetches further access tokens
     * @param expiresIn the life of the access token
     */
    public record Tokens(
            String accessToken, Optional<String> refreshToken, Optional<Duration> expiresIn) {
        @Override
        public String toString() {
            return "Tokens[***, expiresIn=" + expiresIn + "]";
        }
    }

    private final Transport transport;
    private final Route.SecurityScheme scheme;
    private final OAuthCredentials credentials;

    OAuthCodeFlow(Transport transport, Route.SecurityScheme scheme) {
        this.transport = transport;
        this.scheme = scheme;
        credentials = ValidationException.guard(null, () -> {
            OAuthCredentials found = transport.keyring.oauth(scheme);
            if (found == null || found.clientId == null) {
                String variable = scheme.env == null ? "" : ", or set " + scheme.env + "_CLIENT_ID";
                throw new Fault("must be given a client id" + variable).at(scheme.setting);
            }
            return found;
        });
    }

    /** Returns the URL at which a user authorises the app, with a new state and verifier. */
    public Authorization authorize(String redirectUri, String... scopes) {
        String state = randomText();
        String verifier = randomText();
        return ValidationException.guard(null, () -> {
            URI page = Urls.endpoint(scheme.authorizeUrl, transport.baseUrlOr(scheme.baseUrl));
            if (page == null) {
                throw new Fault("must be an http or https URL").at("authorize_url");
            }
            String query = Urls.query(
                    "response_type", "code",
                    "client_id", credentials.clientId,
                    "redirect_uri", redirectUri,
                    "scope", scopes.length == 0 ? null : String.join(" ", scopes),
                    "state", state,
                    "code_challenge", challengeOf(verifier),
                    "code_challenge_method", "S256");
            URI url = URI.create(page + (page.getRawQuery() == null ? "?" : "&") + query);
            return new Authorization(url, state, verifier);
        });
    }

    /**
     * Exchanges the code for tokens. {@code redirectUri} is the one that {@link #authorize} was
     * given, which may be null.
     *
     * @throws OAuthTokenException if the server refuses the code, or cannot be reached
     */
    public Tokens exchange(String redirectUri, String code, String verifier) {
        return Transport.await(exchangeAsync(redirectUri, code, verifier));
    }

    /** Calls {@link #exchange} without blocking. Cancelling the future cancels the request. */
    public CompletableFuture<Tokens> exchangeAsync(
            String redirectUri, String code, String verifier) {
        try {
            return ValidationException.guard(null, () ->
                    new TokenEndpoint(transport, credentials, scheme, scheme.baseUrl).post(
                            "grant_type", "authorization_code",
                            "code", Objects.requireNonNull(code, "code"),
                            "redirect_uri", redirectUri,
                            "code_verifier", Objects.requireNonNull(verifier, "verifier")));
        } catch (ValidationException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private static String randomText() {
        byte[] bytes = new byte[32];
        new SecureRandom().nextBytes(bytes);
        return base64(bytes);
    }

    private static String challengeOf(String verifier) {
        try {
            return base64(MessageDigest.getInstance("SHA-256").digest(Values.utf8(verifier)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    private static String base64(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
