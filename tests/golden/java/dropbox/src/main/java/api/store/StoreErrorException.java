package api.store;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class StoreErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public StoreErrorException(Details details) {
        super(details);
    }

    @Override
    public StoreError error() {
        return typedError();
    }
}
