package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Requests OAuth 2 tokens (RFC 6749). A request is never retried, and follows no redirect. */
final class TokenEndpoint {
    /** About 30 years. A much longer life would overflow a clock. */
    private static final double MAX_LIFE_SECONDS = 1e9;
    private static final List<String> SECRET_FIELDS =
            List.of("refresh_token", "code", "code_verifier");

    final URI url;
    private final Transport transport;
    private final OAuthCredentials credentials;

    TokenEndpoint(
            Transport transport,
            OAuthCredentials credentials,
            Route.SecurityScheme scheme,
            String defaultBase) {
        this.transport = transport;
        this.credentials = credentials;
        String given = credentials.tokenUrl == null ? scheme.tokenUrl : credentials.tokenUrl;
        if (given == null) {
            throw new Fault("must be given, because the spec has none").at("tokenUrl");
        }
        url = Urls.endpoint(given, transport.baseUrlOr(defaultBase));
        if (url == null) {
            throw new Fault("must be a path, or an http or https URL without credentials")
                    .at("tokenUrl");
        }
    }

    /**
     * Sends a form of names and values, without those that are null. The future fails with an
     * {@link OAuthTokenException}, and cancelling it aborts the request.
     */
    CompletableFuture<OAuthCodeFlow.Tokens> post(String... fields) {
        List<String> hidden = credentials.secrets();
        for (int index = 0; index < fields.length; index += 2) {
            if (SECRET_FIELDS.contains(fields[index])) {
                hidden.add(fields[index + 1]);
            }
        }
        hidden.addAll(hidden.stream().map(Urls::escape).toList());
        HttpRequest.Builder request;
        try {
            request = new Hop(url, "POST", null, 0, false, false)
                    .newRequest(Map.of("Accept", Route.JSON, "Content-Type", Route.FORM));
        } catch (IOException e) {
            return CompletableFuture.failedFuture(
                    new OAuthTokenException("the connection failed: " + e, 0, null, e));
        }
        String form = Urls.query(fields);
        if (credentials.clientSecret == null) {
            form += "&" + Urls.query("client_id", credentials.clientId);
        } else {
            Secret login = Secret.basic(
                    Urls.escape(credentials.clientId), Urls.escape(credentials.clientSecret));
            request.header(login.name(), login.text());
            hidden.addAll(login.hidden());
        }
        CompletableFuture<HttpResponse<Object>> exchange = Attempt.send(
                transport, null, transport.timeout, request, "POST", BodyPublishers.ofString(form));
        CompletableFuture<OAuthCodeFlow.Tokens> tokens = new CompletableFuture<>();
        tokens.whenComplete((value, thrown) -> exchange.cancel(true));
        exchange.whenComplete((response, thrown) -> {
            try {
                tokens.complete(read(response, thrown, hidden));
            } catch (RuntimeException | Error e) {
                tokens.completeExceptionally(e);
            }
        });
        return tokens;
    }

    private static OAuthCodeFlow.Tokens read(
            HttpResponse<Object> response, Throwable thrown, List<String> hidden) {
        if (thrown != null) {
            // The JDK's own exception is not kept as the cause, as it may quote the response.
            String reason = thrown instanceof CallTimeoutException || thrown.getCause() == null
                    ? thrown.getMessage()
                    : "the connection failed: " + thrown.getCause().getClass().getName();
            throw new OAuthTokenException(reason, 0, null, null);
        }
        int status = response.statusCode();
        JsonNode json = jsonOf(response);
        String token = json.path("access_token").textValue();
        JsonNode type = json.path("token_type");
        boolean isBearer =
                type.isMissingNode() || type.isNull() || type.asText().equalsIgnoreCase("bearer");
        boolean fitsHeader = token != null && token.matches("[!-~]([ -~]*[!-~])?");
        if (status / 100 == 2 && isBearer && fitsHeader) {
            return new OAuthCodeFlow.Tokens(
                    token,
                    Optional.ofNullable(json.path("refresh_token").textValue())
                            .filter(text -> !text.isEmpty()),
                    lifeOf(json.path("expires_in")));
        }
        String code = json.path("error").textValue();
        boolean isCode = code != null && code.matches("[ -~]{1,100}");
        code = isCode ? ApiException.mask(code, hidden) : null;
        String reason = Objects.requireNonNullElse(code, "the response has no bearer token");
        throw new OAuthTokenException("HTTP " + status + ", " + reason, status, code, null);
    }

    private static JsonNode jsonOf(HttpResponse<Object> response) {
        try {
            byte[] body = Responses.decompress(null, response, Attempt.MAX_ERROR_BYTES);
            return body.length < Attempt.MAX_ERROR_BYTES
                    ? Fault.guardDepth(() -> Json.parse(body))
                    : Json.object();
        } catch (Fault | TransportException e) {
            return Json.object();
        }
    }

    /** Some servers send the number as a string. */
    private static Optional<Duration> lifeOf(JsonNode json) {
        double seconds = json.isBoolean() || json.isNull() ? Double.NaN : json.asDouble(Double.NaN);
        return Double.isNaN(seconds)
                ? Optional.empty()
                : Optional.of(Duration.ofMillis(
                        (long) (Math.max(0, Math.min(seconds, MAX_LIFE_SECONDS)) * 1000)));
    }
}
