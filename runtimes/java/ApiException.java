package runtime;

import java.util.Optional;

/** The base class of every exception that a call or a {@link Codec} throws. */
public abstract class ApiException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final transient Reply reply;

    ApiException(String route, String message, Reply reply, Throwable cause) {
        super(route == null ? message : route + ": " + message, cause);
        this.reply = reply;
    }

    /** Returns the status, body and request id of the response, if there was one. */
    public Optional<Reply> reply() {
        return Optional.ofNullable(reply);
    }
}
