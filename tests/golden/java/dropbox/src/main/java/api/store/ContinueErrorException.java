package api.store;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class ContinueErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public ContinueErrorException(Details details) {
        super(details);
    }

    @Override
    public ContinueError error() {
        return typedError();
    }
}
