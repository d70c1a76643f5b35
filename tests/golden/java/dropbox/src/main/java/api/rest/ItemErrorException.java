package api.rest;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class ItemErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public ItemErrorException(Details details) {
        super(details);
    }

    @Override
    public ItemError error() {
        return typedError();
    }
}
