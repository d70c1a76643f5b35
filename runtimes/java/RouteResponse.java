package runtime;

import java.net.http.HttpHeaders;
import java.util.Optional;

/**
 * A route's result, with the status and the headers of its response.
 *
 * @param <R> the route's result type
 * @param result the result, which is null for {@code Void}
 * @param status the HTTP status
 * @param headers the response's headers
 */
public record RouteResponse<R>(R result, int status, HttpHeaders headers) {
    /** Returns the id of the request in the server's logs, if the server sent one. */
    public Optional<String> requestId() {
        return new Reply(status, headers, "").requestId();
    }

    /** Omits the headers, which may contain a session's cookie. */
    @Override
    public String toString() {
        return "RouteResponse[result=" + result + ", status=" + status + "]";
    }
}
