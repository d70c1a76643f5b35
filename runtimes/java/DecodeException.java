package runtime;

/** Thrown when a response, or JSON given to a {@link Codec}, does not fit the spec. */
public final class DecodeException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final String path;

    DecodeException(String route, Fault fault, Reply reply) {
        super(route, fault.describe(), reply, null);
        path = fault.path();
    }

    /** Returns the path to the invalid value, such as {@code entries[41].size}. */
    public String path() {
        return path;
    }
}
