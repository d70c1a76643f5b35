package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Describes how one route is called over HTTP. For generated code only.
 *
 * <p>Generated code fills in a route and its parts with setters, and skips those that keep their
 * defaults.
 */
public final class Route {
    static final String JSON = "application/json";
    static final String BYTES = "application/octet-stream";
    static final String FORM = "application/x-www-form-urlencoded";

    /** A way in which the protocol sends credentials. */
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
        /** One field or the whole value, as raw bytes. */
        BYTES,
        /** One field or the whole value, as plain text. */
        TEXT,
        /** One field or the whole value, which is an {@link HttpFile}. */
        FILE,
        /** An upload or a download, which is not part of the value. */
        STREAM,
        /** The form parameters, URL-encoded. */
        FORM,
        /** The form parameters and files, as multipart data. */
        MULTIPART;

        boolean isRaw() {
            return this == BYTES || this == TEXT || this == FILE;
        }
    }

    /** How a parameter writes a value of any depth. */
    public enum Encoding {
        /** As parameters with names such as {@code items[0][price]}. */
        DEEP,
        JSON
    }

    /** The part of a message that a parameter is sent in. */
    public enum Place {
        PATH,
        QUERY,
        HEADER,
        COOKIE,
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
        boolean isChoice;
        boolean isClearable;
        boolean hasFiles;
        Encoding encoding;
        String mediaType;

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

        /** Marks the text as one of several types. */
        public Parameter isChoice() {
            isChoice = true;
            return this;
        }

        /** Marks null as sent, not left out. */
        public Parameter isClearable() {
            isClearable = true;
            return this;
        }

        /** Marks the value or its items as possibly an {@link HttpFile}. */
        public Parameter hasFiles() {
            hasFiles = true;
            return this;
        }

        public Parameter encoding(Encoding value) {
            encoding = value;
            return this;
        }

        /** Sets the {@code Content-Type} of its part in a multipart form. */
        public Parameter mediaType(String value) {
            mediaType = value;
            return this;
        }
    }

    /** The layout of a request, or of a successful response. */
    public static final class Message {
        Shape shape = Shapes.VOID;
        String header;
        Body body = Body.NONE;
        String mediaType;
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

        /** Sets the {@code Content-Type} of the body, in place of the usual one. */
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

    /** The statuses that stand for one tag of a union, and the layout of the tag's value. */
    public static final class Case {
        int first;
        int last;
        String tagKey;
        String tag;
        boolean isNested;
        Message message = new Message();

        public Case first(int value) {
            first = value;
            return this;
        }

        public Case last(int value) {
            last = value;
            return this;
        }

        public Case tagKey(String value) {
            tagKey = value;
            return this;
        }

        public Case tag(String value) {
            tag = value;
            return this;
        }

        /** Marks the value as being under the tag's name in the union's JSON. */
        public Case nested() {
            isNested = true;
            return this;
        }

        public Case message(Message value) {
            message = value;
            return this;
        }

        /** Returns the first case that has the status, or null. */
        static Case find(List<Case> cases, int status) {
            for (Case candidate : cases) {
                if (candidate.first <= status && status <= candidate.last) {
                    return candidate;
                }
            }
            return null;
        }

        /** Returns the union's JSON, given that of the tag's value. */
        JsonNode withTag(JsonNode value) {
            if (message.shape == Shapes.VOID || value.isNull()) {
                return TextNode.valueOf(tag);
            }
            return Json.withTag(
                    tagKey,
                    tag,
                    isNested
                            ? Json.object().set(tag, value)
                            : Json.without(Json.expectObject(value), tagKey));
        }
    }

    /** Schemes whose credentials are sent together. */
    public static final class Requirement {
        List<String> schemes = List.of();
        List<String> scopes = List.of();

        public Requirement schemes(String... values) {
            schemes = List.of(values);
            return this;
        }

        public Requirement scopes(String... values) {
            scopes = List.of(values);
            return this;
        }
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

    /** What a scheme's credentials are. */
    public enum SchemeKind {
        API_KEY,
        BEARER,
        BASIC,
        OAUTH2
    }

    /** A scheme whose credentials a client takes. */
    public static final class SecurityScheme {
        String name;
        SchemeKind kind;
        Place place;
        String parameter;
        String prefix = "";
        String env;
        String tokenUrl;
        String authorizeUrl;
        boolean isToken;
        String setting;
        String baseUrl;

        public SecurityScheme name(String value) {
            name = value;
            return this;
        }

        public SecurityScheme kind(SchemeKind value) {
            kind = value;
            return this;
        }

        public SecurityScheme place(Place value) {
            place = value;
            return this;
        }

        /** Sets the name of the header, the query parameter or the cookie. */
        public SecurityScheme parameter(String value) {
            parameter = value;
            return this;
        }

        public SecurityScheme prefix(String value) {
            prefix = value;
            return this;
        }

        /** Sets the environment variable, or the start of the names of several. */
        public SecurityScheme env(String value) {
            env = value;
            return this;
        }

        public SecurityScheme tokenUrl(String value) {
            tokenUrl = value;
            return this;
        }

        public SecurityScheme authorizeUrl(String value) {
            authorizeUrl = value;
            return this;
        }

        /** Marks the scheme as the protocol's own, for routes that take a bearer token. */
        public SecurityScheme isToken() {
            isToken = true;
            return this;
        }

        /** Sets the name of the builder's method, for error messages. */
        public SecurityScheme setting(String value) {
            setting = value;
            return this;
        }

        /** Sets the default base URL, whose origin a URL that starts with "/" is on. */
        public SecurityScheme baseUrl(String value) {
            baseUrl = value;
            return this;
        }
    }

    record Rejection(
            Shape shape, Function<HttpException.Rejection.Details, HttpException> exception) {}

    /** What holds for all routes of an API. */
    public static final class Protocol {
        final Map<String, SecurityScheme> schemes = new LinkedHashMap<>();
        final Map<Integer, Rejection> rejections = new HashMap<>();

        public void scheme(SecurityScheme value) {
            schemes.put(value.name, value);
        }

        /** Adds a failure of any route, whose value is under the key {@code error}. */
        public void rejection(
                int status,
                Shape shape,
                Function<HttpException.Rejection.Details, HttpException> exception) {
            rejections.put(status, new Rejection(shape, exception));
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
        return message != null && (message.body == Body.STREAM || message.body == Body.FILE);
    }

    boolean streamsAnyResult() {
        return downloads()
                || response.body == Body.FILE
                || results.stream().anyMatch(named -> named.message.body == Body.FILE);
    }
}
