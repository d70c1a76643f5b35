package api.store;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class StoreErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public StoreErrorException(Details details) {
        super(details);
    }

    @Override
    public StoreError error() {
        return typedError();
    }
}
