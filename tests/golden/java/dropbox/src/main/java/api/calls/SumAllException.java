package api.calls;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class SumAllException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public SumAllException(Details details) {
        super(details);
    }

    @Override
    public String error() {
        return typedError();
    }
}
