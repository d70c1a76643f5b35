package runtime;

import java.net.http.HttpHeaders;
import java.util.Optional;

/**
 * The HTTP response that caused an exception.
 *
 * @param status the HTTP status
 * @param headers the response's headers
 * @param body the body as text, cut off after about a megabyte if the status is not a success
 */
public record Reply(int status, HttpHeaders headers, String body) {
    /** Returns the id of the request in the server's logs, if the server sent one. */
    public Optional<String> requestId() {
        return Headers.text(headers, "X-Request-Id")
                .or(() -> Headers.text(headers, "X-Dropbox-Request-Id"));
    }

    @Override
    public String toString() {
        return "HTTP " + status + requestId().map(id -> " (request " + id + ")").orElse("");
    }
}
