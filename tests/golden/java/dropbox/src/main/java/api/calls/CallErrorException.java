package api.calls;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class CallErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public CallErrorException(Details details) {
        super(details);
    }

    @Override
    public CallError error() {
        return typedError();
    }
}
