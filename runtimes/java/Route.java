package runtime;

import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Describes how one route is called over HTTP. For generated code only.
 *
 * <p>Generated code fills in a route and its parts with setters, and skips those that keep their
 * defaults.
 */
public final class Route {
    /** A way to send credentials. */
    public enum Scheme {
        BEARER,
        BASIC
    }

    /** What the body of a message contains. */
    public enum Body {
        NONE,
        /** The value without its parameters, as JSON. */
        JSON,
        /** One field, as JSON. */
        FIELD,
        /** One field, as raw bytes. */
        BYTES,
        /** An upload or a download, which is not part of the value. */
        STREAM,
        /** The form parameters, URL-encoded. */
        FORM,
        /** The form parameters and files, as multipart data. */
        MULTIPART
    }

    /** The part of a message that a parameter is sent in. */
    public enum Place {
        PATH,
        QUERY,
        HEADER,
        FORM,
        /** A file in a multipart form. */
        FILE
    }

    /** A field that is sent outside a JSON body. */
    public static final class Parameter {
        String key;
        String name;
        Place place;
        String join;
        boolean isLiteral;

        /** Sets the field's key in the value's JSON. */
        public Parameter key(String value) {
            key = value;
            return this;
        }

        /** Sets the parameter's name in the path, the query, the headers or the form. */
        public Parameter name(String value) {
            name = value;
            return this;
        }

        public Parameter place(Place value) {
            place = value;
            return this;
        }

        /** Sets the separator of a list's items. Without one, the parameter is repeated. */
        public Parameter join(String value) {
            join = value;
            return this;
        }

        /** Marks the text as a number or a boolean, which JSON does not quote. */
        public Parameter isLiteral() {
            isLiteral = true;
            return this;
        }
    }

    /** The layout of a request, or of a successful response. */
    public static final class Message {
        Shape shape = Shapes.VOID;
        String header;
        Body body = Body.NONE;
        String mediaType = "application/json";
        String key;
        List<Parameter> parameters = List.of();

        public Message codec(Shape value) {
            shape = value;
            return this;
        }

        /** Sets the header in which the whole value is sent as JSON. */
        public Message header(String value) {
            header = value;
            return this;
        }

        public Message body(Body value) {
            body = value;
            return this;
        }

        /** Sets the {@code Content-Type} of a JSON body. */
        public Message mediaType(String value) {
            mediaType = value;
            return this;
        }

        /** Sets the JSON key of the field that is the whole body. */
        public Message key(String value) {
            key = value;
            return this;
        }

        public Message parameters(Parameter... values) {
            parameters = List.of(values);
            return this;
        }
    }

    /** Describes the responses that contain the route's own error. */
    public static final class Failure {
        Shape shape;
        Function<RouteException.Details, RouteException> exception;
        List<Integer> statuses = List.of();
        boolean isWrapped;

        public Failure codec(Shape value) {
            shape = value;
            return this;
        }

        public Failure exception(Function<RouteException.Details, RouteException> value) {
            exception = value;
            return this;
        }

        public Failure statuses(Integer... values) {
            statuses = List.of(values);
            return this;
        }

        /** Marks the error as sent inside an object, under the key {@code error}. */
        public Failure wrapped() {
            isWrapped = true;
            return this;
        }
    }

    /** The fields that link one page to the next, by their JSON keys. */
    public static final class Paging {
        String items;
        String cursor;
        String more;
        String param;
        Supplier<Route> next;

        /** Sets the result's field that contains the items. */
        public Paging items(String key) {
            items = key;
            return this;
        }

        /** Sets the result's field that contains the cursor for the next page. */
        public Paging cursor(String key) {
            cursor = key;
            return this;
        }

        /** Sets the result's field that says whether another page follows. */
        public Paging more(String key) {
            more = key;
            return this;
        }

        /** Sets the field of the next call's argument that takes the cursor. */
        public Paging param(String key) {
            param = key;
            return this;
        }

        /**
         * Does nothing, because {@link Pages} gets the default of {@code more} from the result's
         * shape.
         */
        public Paging endsByDefault() {
            return this;
        }

        /** Sets the route that returns later pages. Without it, the same route does. */
        public Paging next(Supplier<Route> route) {
            next = route;
            return this;
        }
    }

    final String name;
    final String method;
    final String baseUrl;
    final String path;
    final int status;
    List<Scheme> credentials = List.of();
    String accept = "application/json";
    boolean isIdempotent;
    Message request = new Message();
    Message response = new Message();
    Failure failure = new Failure();
    Paging paging;

    /** Creates a route that succeeds with {@code status}, or with any status from 200 to 299. */
    public Route(String name, String method, String baseUrl, String path, int status) {
        this.name = name;
        this.method = method;
        this.baseUrl = baseUrl;
        this.path = path;
        this.status = status;
    }

    /** Sets the schemes that the route accepts. A call uses the first that the client has. */
    public void credentials(Scheme... values) {
        credentials = List.of(values);
    }

    /** Sets the default {@code Accept} header. */
    public void accept(String value) {
        accept = value;
    }

    /** Marks the route as safe to repeat, even if an attempt may have succeeded. */
    public void idempotent() {
        isIdempotent = true;
    }

    public void request(Message value) {
        request = value;
    }

    public void response(Message value) {
        response = value;
    }

    public void failure(Failure value) {
        failure = value;
    }

    public void paging(Paging value) {
        paging = value;
    }

    boolean downloads() {
        return response.body == Body.STREAM;
    }

    boolean isSuccess(int actual) {
        return actual / 100 == 2 || actual == status;
    }
}
