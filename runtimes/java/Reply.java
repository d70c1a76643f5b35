package runtime;

import java.net.http.HttpHeaders;
import java.util.Optional;

/**
 * The response that an error came from.
 *
 * @param status the HTTP status
 * @param headers the response's headers
 * @param body the body as text; of an error, the first megabyte
 */
public record Reply(int status, HttpHeaders headers, String body) {
    /** Returns the id by which the server's logs know the request. */
    public Optional<String> requestId() {
        return headers.firstValue("X-Request-Id").or(() -> headers.firstValue("X-Dropbox-Request-Id"));
    }

    @Override
    public String toString() {
        return "HTTP " + status + requestId().map(id -> " (request " + id + ")").orElse("");
    }
}
