package api.values;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class PointException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public PointException(Details details) {
        super(details);
    }

    @Override
    public Point error() {
        return typedError();
    }
}
