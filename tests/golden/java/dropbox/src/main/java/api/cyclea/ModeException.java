package api.cyclea;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class ModeException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public ModeException(Details details) {
        super(details);
    }

    @Override
    public Mode error() {
        return typedError();
    }
}
