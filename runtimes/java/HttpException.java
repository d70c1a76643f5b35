package runtime;

import java.time.Duration;
import java.util.Optional;

/** Thrown for a response that is neither a success nor the route's own error. */
public final class HttpException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final int status;
    private final Duration retryAfter;

    HttpException(String route, Reply reply, Duration retryAfter) {
        super(route,
                (reply + " " + Fault.truncate(reply.body()).replaceAll("\\s+", " ")).strip(),
                reply, null);
        this.status = reply.status();
        this.retryAfter = retryAfter;
    }

    /** Returns the HTTP status. */
    public int status() {
        return status;
    }

    /** Returns how long the server asked the client to wait, if it did. */
    public Optional<Duration> retryAfter() {
        return Optional.ofNullable(retryAfter);
    }
}
