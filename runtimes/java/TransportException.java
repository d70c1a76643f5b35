package runtime;

/** Thrown when a connection cannot be made, or breaks during a call. */
public class TransportException extends ApiException {
    private static final long serialVersionUID = 1L;

    TransportException(String route, String message, Reply reply, Throwable cause) {
        super(route, message, reply, cause);
    }
}
