package runtime;

import java.util.function.Supplier;

/** Thrown when a value breaks a constraint, or a request cannot be built. Nothing was sent. */
public final class ValidationException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final String path;

    ValidationException(String route, Fault fault) {
        super(route, fault.describe(), null, null);
        path = fault.path();
    }

    /** Runs {@code work}, and rethrows a {@link Fault} as a {@code ValidationException}. */
    static <T> T guard(String route, Supplier<T> work) {
        try {
            return Fault.guardDepth(work);
        } catch (Fault fault) {
            throw new ValidationException(route, fault);
        }
    }

    /** Returns the path to the invalid value, such as {@code labels[1]}. */
    public String path() {
        return path;
    }
}
