package runtime;

import java.util.Optional;

/**
 * Thrown when a route responds with the error that its spec declares. Each error type has a
 * subclass, whose {@link #error} returns that type.
 */
public abstract class RouteException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final transient Object error;
    private final String userMessage;

    /** The data that a subclass's constructor passes on. For generated code only. */
    public static final class Details {
        private final String route;
        private final Shape shape;
        private final Object error;
        private final String userMessage;
        private final Reply reply;

        Details(String route, Shape shape, Object error, String userMessage, Reply reply) {
            this.route = route;
            this.shape = shape;
            this.error = error;
            this.userMessage = userMessage;
            this.reply = reply;
        }
    }

    protected RouteException(Details details) {
        super(details.route, messageOf(details), details.reply, null);
        error = details.error;
        userMessage = details.userMessage;
    }

    private static String messageOf(Details details) {
        try {
            return Fault.truncate(String.valueOf(details.shape.redact(details.error)));
        } catch (StackOverflowError e) {
            return "an error that is nested too deeply to print";
        }
    }

    /** Returns the error that the server sent. */
    public abstract Object error();

    /** Returns the server's message for the end user, if it sent one. */
    public Optional<String> userMessage() {
        return Optional.ofNullable(userMessage);
    }

    protected final <E> E typedError() {
        return Values.cast(error);
    }
}
