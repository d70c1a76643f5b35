package runtime;

import java.time.Duration;
import java.util.Optional;

/** Thrown for a response that is neither a success nor the route's own error. */
public class HttpException extends ApiException {
    private static final long serialVersionUID = 1L;

    private final int status;
    private final Duration retryAfter;

    /**
     * A failure that the protocol gives on any route, with a value of one of the spec's types. Each
     * such type has a subclass, whose {@link #error} returns it.
     */
    public abstract static class Rejection extends HttpException {
        private static final long serialVersionUID = 1L;

        private final transient Object error;

        /** The data that a subclass's constructor passes on. For generated code only. */
        public static final class Details {
            private final String route;
            private final Reply reply;
            private final Object error;

            Details(String route, Reply reply, Object error) {
                this.route = route;
                this.reply = reply;
                this.error = error;
            }
        }

        protected Rejection(Details details) {
            super(details.route, details.reply);
            error = details.error;
        }

        /** Returns the value that the server sent. */
        public abstract Object error();

        protected final <E> E typedError() {
            return Values.cast(error);
        }
    }

    HttpException(String route, Reply reply) {
        super(route,
                (reply + " " + Fault.truncate(reply.body()).replaceAll("\\s+", " ")).strip(),
                reply, null);
        this.status = reply.status();
        this.retryAfter = Responses.retryAfter(reply);
    }

    /** Returns the HTTP status. */
    public int status() {
        return status;
    }

    /** Returns how long the server asked the client to wait, if it did. */
    public Optional<Duration> retryAfter() {
        return Optional.ofNullable(retryAfter);
    }
}
