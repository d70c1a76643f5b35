package api.values;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class PointException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public PointException(Details details) {
        super(details);
    }

    @Override
    public Point error() {
        return typedError();
    }
}
