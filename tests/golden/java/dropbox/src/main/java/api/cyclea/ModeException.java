package api.cyclea;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class ModeException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public ModeException(Details details) {
        super(details);
    }

    @Override
    public Mode error() {
        return typedError();
    }
}
