package api.desk;

import api.runtime.RouteException;

/** Thrown when a route responds with its own error. See {@link #error}. */
public final class ProblemException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** For generated code only. */
    public ProblemException(Details details) {
        super(details);
    }

    @Override
    public Problem error() {
        return typedError();
    }
}
