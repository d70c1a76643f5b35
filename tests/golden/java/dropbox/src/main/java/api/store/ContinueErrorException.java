package api.store;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class ContinueErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public ContinueErrorException(Details details) {
        super(details);
    }

    @Override
    public ContinueError error() {
        return typedError();
    }
}
