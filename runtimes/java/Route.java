package runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/** How one route travels. It is for generated code. */
public final class Route {
    /** What a message's body is. */
    public enum Body {
        NONE,
        JSON,
        BYTES,
        STREAM,
        FORM,
        MULTIPART
    }

    /** Where a parameter travels. */
    public enum Place {
        PATH,
        QUERY,
        HEADER,
        FORM
    }

    /** {@code join} separates a list's items. A literal is a number or a flag, which JSON does not quote. */
    record Parameter(Place place, String name, String key, String join, boolean isLiteral) {}

    /** Fields by their keys. Without {@code next}, the same route gives later pages. */
    record Paging(String items, String cursor, String more, String param, Supplier<Route> next) {}

    /** A request, or a successful response. */
    public static final class Message {
        final List<Parameter> parameters = new ArrayList<>();
        Shape shape = Shapes.VOID;
        Body body = Body.NONE;
        String key;
        String header;

        private Message() {}

        /** The body is the field under {@code key}, or all that travels nowhere else if that is null. */
        public void of(Shape shape, Body body, String key) {
            this.shape = shape;
            this.body = body;
            this.key = key;
        }

        public void inHeader(String name) {
            header = name;
        }

        public void parameter(Place place, String name, String key, String join, boolean isLiteral) {
            parameters.add(new Parameter(place, name, key, join, isLiteral));
        }
    }

    public final Message request = new Message();
    public final Message response = new Message();

    final String name;
    final String method;
    final String baseUrl;
    final String path;
    final int status;
    boolean takesToken;
    boolean takesApp;
    boolean isIdempotent;
    Shape error;
    Function<RouteException.Details, RouteException> exception;
    boolean wrapsError;
    int[] errorStatuses = {};
    Paging paging;

    public Route(String name, String method, String baseUrl, String path, int status) {
        this.name = name;
        this.method = method;
        this.baseUrl = baseUrl;
        this.path = path;
        this.status = status;
    }

    public void takesToken() {
        takesToken = true;
    }

    public void takesApp() {
        takesApp = true;
    }

    public void idempotent() {
        isIdempotent = true;
    }

    public void error(
            Shape shape, Function<RouteException.Details, RouteException> make, boolean isWrapped, int... statuses) {
        error = shape;
        exception = make;
        wrapsError = isWrapped;
        errorStatuses = statuses.clone();
    }

    public void paging(String items, String cursor, String more, String param, Supplier<Route> next) {
        paging = new Paging(items, cursor, more, param, next);
    }

    boolean isSuccess(int found) {
        return found / 100 == 2 || found == status;
    }
}
