package runtime;

import java.net.PasswordAuthentication;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A client's credentials, and the choice of those that a route gets.
 *
 * <p>A scheme's credentials are {@link OAuthCredentials}, or a supplier of a key, a token or a
 * {@code PasswordAuthentication}.
 */
final class Keyring {
    /** Gives one credential for each attempt. */
    @FunctionalInterface
    interface Source {
        CompletableFuture<Secret> get();
    }

    static final Route.SecurityScheme PLAIN_TOKEN = new Route.SecurityScheme()
            .kind(Route.SchemeKind.BEARER)
            .place(Route.Place.HEADER)
            .parameter("Authorization")
            .prefix("Bearer ")
            .setting("Authorization");
    private static final List<String> SECRET_HEADERS =
            List.of("Authorization", "Proxy-Authorization", "Cookie");

    final Supplier<String> token;
    final PasswordAuthentication app;
    /** What the caller gave, by the scheme's name. */
    final Map<String, Object> given;
    /** What the environment has for the other schemes. */
    final Map<String, Object> environment;
    private final Map<String, Route.SecurityScheme> schemes;

    Keyring(ClientBuilder<?> builder) {
        token = builder.token;
        app = builder.app;
        schemes = builder.protocol.schemes;
        given = Map.copyOf(builder.credentials);
        environment = new HashMap<>(builder.environment);
        for (Route.SecurityScheme scheme : schemes.values()) {
            if (scheme.env != null && own(scheme) == null) {
                environment.computeIfAbsent(scheme.name, name -> readEnvironment(scheme));
            }
        }
    }

    /** Returns null for a variable that is unset or empty. */
    static String variable(String name) {
        String value = System.getenv(name);
        return value == null || value.isEmpty() ? null : value;
    }

    private Object readEnvironment(Route.SecurityScheme scheme) {
        if (scheme.kind == Route.SchemeKind.OAUTH2) {
            return OAuthCredentials.read(scheme.env, (OAuthCredentials) given.get(scheme.name));
        }
        Object value = scheme.kind == Route.SchemeKind.BASIC
                ? readLogin(scheme.env)
                : variable(scheme.env);
        return value == null ? null : Values.always(value);
    }

    private static PasswordAuthentication readLogin(String start) {
        String username = variable(start + "_USERNAME");
        String password = Objects.requireNonNullElse(variable(start + "_PASSWORD"), "");
        return username == null
                ? null
                : new PasswordAuthentication(username, password.toCharArray());
    }

    /** Returns what the caller gave for a scheme. Options for OAuth alone count as nothing. */
    private Object own(Route.SecurityScheme scheme) {
        Object found = given.get(scheme.name);
        return found instanceof OAuthCredentials oauth && oauth.isEmpty() ? null : found;
    }

    /** Returns the credentials for the code flow, or null if there are none. */
    OAuthCredentials oauth(Route.SecurityScheme scheme) {
        Object own = own(scheme);
        return (OAuthCredentials) (own == null ? environment.get(scheme.name) : own);
    }

    boolean isSecretHeader(String name) {
        return SECRET_HEADERS.stream().anyMatch(name::equalsIgnoreCase)
                || schemes.values().stream().anyMatch(scheme ->
                        scheme.place == Route.Place.HEADER
                                && scheme.parameter.equalsIgnoreCase(name));
    }

    /** Returns the credentials that a call sends, or throws if it needs some that are missing. */
    List<Source> choose(Transport transport, Route route) {
        if (route.security.isEmpty()) {
            Source source = forProtocol(transport, route);
            return source == null ? List.of() : List.of(source);
        }
        for (boolean usesEnvironment : List.of(false, true)) {
            for (Route.Requirement requirement : route.security) {
                List<Source> sources = meet(transport, route, requirement, usesEnvironment);
                if (sources != null) {
                    return sources;
                }
            }
        }
        if (route.allowsAnonymous || transport.hasOwnHttpClient) {
            return List.of();
        }
        String ways = route.security.stream()
                .map(requirement -> requirement.schemes.stream()
                        .map(name -> advice(schemes.get(name)))
                        .collect(Collectors.joining(" and ")))
                .collect(Collectors.joining(", or "));
        throw new Fault("are missing: give the client's builder " + ways).at("credentials");
    }

    private static String advice(Route.SecurityScheme scheme) {
        String variables = switch (scheme.kind) {
            case API_KEY, BEARER -> "$";
            case BASIC -> "$_USERNAME and $_PASSWORD";
            case OAUTH2 -> "$_ACCESS_TOKEN, or $_CLIENT_ID with $_CLIENT_SECRET or $_REFRESH_TOKEN";
        };
        return scheme.env == null
                ? scheme.setting + "(...)"
                : scheme.setting + "(...) (or set " + variables.replace("$", scheme.env) + ")";
    }

    /** Returns null if some scheme of the requirement has no credentials. */
    private List<Source> meet(
            Transport transport,
            Route route,
            Route.Requirement requirement,
            boolean usesEnvironment) {
        List<Source> sources = new ArrayList<>();
        for (String name : requirement.schemes) {
            Route.SecurityScheme scheme = schemes.get(name);
            if (scheme.place == Route.Place.HEADER
                    && transport.headers.containsKey(scheme.parameter)) {
                continue;
            }
            Object found = own(scheme) == null ? plain(scheme) : own(scheme);
            if (found == null
                    && scheme.place == Route.Place.COOKIE
                    && transport.headers.containsKey("Cookie")) {
                continue;
            }
            found = found == null && usesEnvironment ? environment.get(name) : found;
            Source source = found instanceof OAuthCredentials oauth
                    ? oauth.source(transport, route, scheme, requirement.scopes)
                    : sourceOf(scheme, (Supplier<?>) found);
            if (source == null) {
                return null;
            }
            sources.add(source);
        }
        return sources;
    }

    /** Returns the client's plain token, or its name and password, if they suit the scheme. */
    private Supplier<?> plain(Route.SecurityScheme scheme) {
        return switch (scheme.kind) {
            case API_KEY -> null;
            case BEARER, OAUTH2 -> token;
            case BASIC -> app == null ? null : () -> app;
        };
    }

    private static Source sourceOf(Route.SecurityScheme scheme, Supplier<?> provider) {
        if (provider == null) {
            return null;
        }
        return () -> {
            Object value = Objects.requireNonNull(provider.get(), "the provider returned null");
            if (!(value instanceof PasswordAuthentication login)) {
                return CompletableFuture.completedFuture(Secret.of(scheme, (String) value));
            }
            try {
                if (login.getUserName().contains(":")) {
                    throw new Fault("must not have a colon in its name");
                }
                return basic(login);
            } catch (Fault fault) {
                throw fault.at(scheme.setting);
            }
        };
    }

    private static CompletableFuture<Secret> basic(PasswordAuthentication login) {
        return CompletableFuture.completedFuture(
                Secret.basic(login.getUserName(), new String(login.getPassword())));
    }

    /** Returns the first that the client has of the protocol's own credentials, or null. */
    private Source forProtocol(Transport transport, Route route) {
        if (transport.headers.containsKey("Authorization")) {
            return null;
        }
        Route.SecurityScheme scheme =
                schemes.values().stream().filter(it -> it.isToken).findFirst().orElse(null);
        OAuthCredentials oauth = scheme == null ? null : oauth(scheme);
        PasswordAuthentication login = app == null && oauth != null ? oauth.asLogin() : app;
        boolean canLogIn = login != null && route.credentials.contains(Route.Scheme.BASIC);
        if (route.credentials.contains(Route.Scheme.BEARER)) {
            if (token != null) {
                return sourceOf(PLAIN_TOKEN, token);
            }
            // A token by client credentials would say no more than the app's key does.
            if (oauth != null && (oauth.hasUser() || !canLogIn)) {
                Source source = oauth.source(transport, route, scheme, List.of());
                if (source != null) {
                    return source;
                }
            }
        }
        return canLogIn ? () -> basic(login) : null;
    }

    /**
     * Returns what no message may show: the credentials that were sent, and those among the
     * caller's extra headers, with and without a prefix.
     */
    List<String> hidden(List<Secret> sent, Map<String, String> headers) {
        Stream<String> extra = headers.entrySet().stream()
                .filter(header -> isSecretHeader(header.getKey()))
                .map(header -> header.getValue().trim())
                .flatMap(value -> Stream.of(value, value.substring(value.indexOf(' ') + 1)));
        return Stream.concat(sent.stream().flatMap(it -> it.hidden().stream()), extra).toList();
    }
}
