package runtime;

import java.util.function.Supplier;

/** A value that breaks a constraint, or a request that cannot be sent. Nothing was sent. */
public final class ValidationException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final String path;

    private ValidationException(String route, Fault fault) {
        super(route, fault.describe(), null, null);
        path = fault.path();
    }

    static <T> T guard(String route, Supplier<T> work) {
        try {
            return work.get();
        } catch (Fault fault) {
            throw new ValidationException(route, fault);
        }
    }

    /** Returns where the fault is, as in {@code labels[1]}. */
    public String path() {
        return path;
    }
}
