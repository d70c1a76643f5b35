package runtime;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The parts of a {@link Route} that describe credentials, and what all routes share. */
interface RouteSecurity {
    /** A way in which the protocol sends credentials. */
    enum Scheme {
        BEARER,
        BASIC
    }

    /** Schemes whose credentials are sent together. */
    final class Requirement {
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

    /** What a scheme's credentials are. */
    enum SchemeKind {
        API_KEY,
        BEARER,
        BASIC,
        OAUTH2
    }

    /** A scheme whose credentials a client takes. */
    final class SecurityScheme {
        String name;
        SchemeKind kind;
        Route.Place place;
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

        public SecurityScheme place(Route.Place value) {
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

    /** What holds for all routes of an API. */
    final class Protocol {
        record Rejection(
                Shape shape, Function<HttpException.Rejection.Details, HttpException> exception) {}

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
}
