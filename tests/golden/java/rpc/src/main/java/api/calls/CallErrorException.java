package api.calls;

import api.runtime.RouteException;

/** A route's own error, with its type. */
public final class CallErrorException extends RouteException {
    private static final long serialVersionUID = 1L;

    /** It is for generated code. */
    public CallErrorException(Details details) {
        super(details);
    }

    @Override
    public CallError error() {
        return typedError();
    }
}
