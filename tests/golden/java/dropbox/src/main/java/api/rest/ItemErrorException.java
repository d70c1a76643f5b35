package api.rest;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class ItemErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public ItemErrorException(Details details) {
        super(details);
    }

    @Override
    public ItemError error() {
        return typedError();
    }
}
