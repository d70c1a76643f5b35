package api.calls;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class SumAllException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public SumAllException(Details details) {
        super(details);
    }

    @Override
    public String error() {
        return typedError();
    }
}
