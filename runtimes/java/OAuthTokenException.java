package runtime;

import java.util.Optional;
import java.util.OptionalInt;

/**
 * Thrown when a request for an OAuth token fails. It has no {@link #reply}, because the response
 * may contain a secret.
 */
public final class OAuthTokenException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final int status;
    private final String code;

    OAuthTokenException(String reason, int status, String code, Throwable cause) {
        super(null, "the request for an OAuth token failed: " + reason, null, cause);
        this.status = status;
        this.code = code;
    }

    /** Copies a failure for one of the calls that waited for the token. */
    OAuthTokenException(String route, OAuthTokenException shared) {
        super(route, shared.getMessage(), null, shared.getCause());
        status = shared.status;
        code = shared.code;
    }

    /** Returns the status of the token endpoint's response, if there was one. */
    public OptionalInt status() {
        return status == 0 ? OptionalInt.empty() : OptionalInt.of(status);
    }

    /** Returns the server's {@code error}, such as {@code invalid_grant}, if it sent one. */
    public Optional<String> code() {
        return Optional.ofNullable(code);
    }
}
