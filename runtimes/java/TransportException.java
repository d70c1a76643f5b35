package runtime;

/** A connection that failed or was cut. */
public class TransportException extends ApiException {
    private static final long serialVersionUID = 1L;

    TransportException(String route, String message, Reply reply, Throwable cause) {
        super(route, message, reply, cause);
    }
}
