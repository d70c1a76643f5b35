package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.function.Function;

/**
 * Describes how one route is called over HTTP. For generated code only.
 *
 * <p>Generated code fills in a route and its parts with setters, and skips those that keep their
 * defaults. It names every part through this class, which inherits most of them: a new public
 * class could make a type's name ambiguous in a program that imports {@code runtime.*}.
 */
public final class Route implements RouteMessages, RoutePaging, RouteSecurity {
    static final String JSON = "application/json";
    static final String BYTES = "application/octet-stream";
    static final String FORM = "application/x-www-form-urlencoded";

    /** Reads events or lines. Only a package that has streams contains its subclass. */
    public abstract static class LiveBody {
        LiveBody() {}

        /** Returns a node that holds the unread stream, or throws a {@link Fault}. */
        abstract JsonNode open(Received received);
    }

    /** How long a route may be silent. */
    public static final class Timeout {
        double seconds;
        String key;
        double unset;

        public Timeout seconds(double value) {
            seconds = value;
            return this;
        }

        /** Sets the argument's field whose value is added to the seconds. */
        public Timeout key(String value) {
            key = value;
            return this;
        }

        /** Sets what is added if that field is unset. */
        public Timeout unset(double value) {
            unset = value;
            return this;
        }
    }

    /** Describes the responses that contain the route's own error. */
    public static final class Failure {
        Shape shape;
        Function<RouteException.Details, RouteException> exception;
        List<Integer> statuses = List.of();
        List<Integer> knownOnly = List.of();
        List<Case> cases = List.of();
        final Message message = new Message();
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

        /** Sets the statuses with which an unknown tag is not the route's error. */
        public Failure knownOnly(Integer... values) {
            knownOnly = List.of(values);
            return this;
        }

        /** Marks the body as the error itself, in text or bytes. */
        public Failure body(Body value) {
            message.body = value;
            return this;
        }

        /** Sets the tags that statuses stand for, the narrowest first. */
        public Failure cases(Case... values) {
            cases = List.of(values);
            return this;
        }
    }

    final String name;
    final String method;
    final String baseUrl;
    final String path;
    final int status;
    List<Scheme> credentials = List.of();
    List<Requirement> security = List.of();
    boolean allowsAnonymous;
    String idempotencyKey;
    Timeout timeout;
    List<Integer> also = List.of();
    List<Case> results = List.of();
    String accept = JSON;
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

    /** Sets the ways to meet the spec's own schemes. A call needs any one. */
    public void security(Requirement... values) {
        security = List.of(values);
    }

    /** Lets a call go out even if it can meet none of them. */
    public void allowsAnonymous() {
        allowsAnonymous = true;
    }

    /** Sets the header in which every attempt of a call has the same key. */
    public void idempotencyKey(String value) {
        idempotencyKey = value;
    }

    public void timeout(Timeout value) {
        timeout = value;
    }

    /** Sets further statuses of success. */
    public void also(Integer... values) {
        also = List.of(values);
    }

    /** Sets the result's tags that statuses stand for, the narrowest first. */
    public void results(Case... values) {
        results = List.of(values);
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

    boolean takesCredentials() {
        return !credentials.isEmpty() || !security.isEmpty();
    }

    boolean isSuccess(int actual) {
        return actual / 100 == 2
                || actual == status
                || also.contains(actual)
                || Case.find(results, actual) != null;
    }

    /** Returns the layout of a success, or null if statuses name the tags and none has this one. */
    Message resultWith(int actual) {
        if (results.isEmpty()) {
            return response;
        }
        Case named = Case.find(results, actual);
        return named == null ? null : named.message;
    }

    /** True if the body of a success with this status is read by the caller. */
    boolean streams(int actual) {
        Message message = resultWith(actual);
        return message != null
                && (message.body == Body.STREAM
                        || message.body == Body.FILE
                        || message.stream != null);
    }

    boolean streamsAnyResult() {
        return downloads()
                || response.body == Body.FILE
                || results.stream().anyMatch(named -> named.message.body == Body.FILE);
    }
}
