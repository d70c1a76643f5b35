package runtime;

import java.time.Duration;

/** Thrown when an attempt makes no progress within the client's timeout. */
public final class CallTimeoutException extends TransportException {
    private static final long serialVersionUID = 1L;

    CallTimeoutException(String route, Duration timeout, Reply reply) {
        super(route, "no progress in " + timeout.toMillis() + " ms", reply, null);
    }
}
