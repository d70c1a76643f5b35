import api.runtime.ClientBuilder;
import api.runtime.OAuthCodeFlow;
import api.runtime.OAuthCredentials;
import com.fasterxml.jackson.databind.JsonNode;
import java.lang.reflect.Method;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Gives a builder the settings of a scenario. */
final class Settings {
    /** The refresh tokens that the callback got, or null without an OAuth scheme. */
    List<String> rotated;

    static ClientBuilder<?> builder() throws ReflectiveOperationException {
        return (ClientBuilder<?>) Class.forName("api.ApiClient").getMethod("builder").invoke(null);
    }

    static String camelCase(String name) {
        return Pattern.compile("[_/.-](.)").matcher(name)
                .replaceAll(it -> it.group(1).toUpperCase(Locale.ROOT));
    }

    /** Returns the public method of this name. A reserved name has a final underscore. */
    static Method method(Object owner, String name) {
        return Stream.of(name + "_", name)
                .flatMap(wanted -> Stream.of(owner.getClass().getMethods())
                        .filter(it -> it.getName().equals(wanted)))
                .findFirst()
                .get();
    }

    ClientBuilder<?> apply(ClientBuilder<?> builder, JsonNode settings) throws Exception {
        for (Map.Entry<String, JsonNode> setting : settings.properties()) {
            JsonNode value = setting.getValue();
            switch (value.isNull() ? "" : setting.getKey()) {
                case "base_url" -> builder.baseUrl(value.asText());
                case "token" -> builder.token(value.asText());
                case "token_provider" -> builder.tokenProvider(provider(value));
                case "basic" -> builder.app(value.get(0).asText(), value.get(1).asText());
                case "credentials" -> {
                    for (Map.Entry<String, JsonNode> scheme : value.properties()) {
                        setCredentials(builder, scheme.getKey(), scheme.getValue());
                    }
                }
                case "settings" -> {
                    for (Map.Entry<String, JsonNode> header : value.properties()) {
                        Method setter = method(builder, camelCase(header.getKey()));
                        Class<?> type = setter.getParameterTypes()[0];
                        setter.invoke(builder, type == String.class
                                ? header.getValue().asText()
                                : Lines.codec(type).fromTree(header.getValue()));
                    }
                }
                case "headers" -> value.properties()
                        .forEach(it -> builder.header(it.getKey(), it.getValue().asText()));
                case "proxy" -> Network.useProxy(
                        URI.create(value.asText()),
                        URI.create(settings.get("base_url").asText()).getScheme());
                case "trust" -> builder.httpClient(Network.trusting(Path.of(value.asText())));
                case "timeout_ms" -> builder.timeout(Duration.ofMillis(value.asLong()));
                case "max_retries" -> builder.maxRetries(value.asInt());
                case "max_event_bytes" -> builder.maxEventBytes(value.asInt());
                case "backoff_ms" -> builder.backoff(Duration.ofMillis(value.asLong()));
                default -> {}
            }
        }
        return builder;
    }

    OAuthCodeFlow codeFlow(JsonNode request) throws Exception {
        ClientBuilder<?> builder = apply(builder(), request.get("client"));
        String name = camelCase(request.get("scheme").asText()) + "CodeFlow";
        return (OAuthCodeFlow) method(builder, name).invoke(builder);
    }

    static String[] texts(JsonNode list) {
        List<String> items = new ArrayList<>();
        list.forEach(item -> items.add(item.asText()));
        return items.toArray(new String[0]);
    }

    private static Supplier<String> provider(JsonNode values) {
        AtomicInteger calls = new AtomicInteger();
        return () -> values.get(Math.min(calls.getAndIncrement(), values.size() - 1)).asText();
    }

    private void setCredentials(ClientBuilder<?> builder, String scheme, JsonNode value)
            throws ReflectiveOperationException {
        Class<?> type = builder.getClass();
        Method any = method(builder, camelCase(scheme));
        String name = any.getName();
        if (any.getParameterTypes()[0] == OAuthCredentials.class) {
            any.invoke(builder, oauth(value));
        } else if (value.has("provider")) {
            type.getMethod(name, Supplier.class).invoke(builder, provider(value.get("provider")));
        } else if (value.isObject()) {
            type.getMethod(name, String.class, String.class).invoke(
                    builder, value.get("username").asText(), value.get("password").asText());
        } else {
            type.getMethod(name, String.class).invoke(builder, value.asText());
        }
    }

    private OAuthCredentials oauth(JsonNode value) {
        rotated = rotated == null ? new CopyOnWriteArrayList<>() : rotated;
        OAuthCredentials.Builder builder = OAuthCredentials.builder()
                .accessToken((value.isTextual() ? value : value.path("access_token")).textValue())
                .clientId(value.path("client_id").textValue())
                .clientSecret(value.path("client_secret").textValue())
                .refreshToken(value.path("refresh_token").textValue())
                .onRefreshToken(rotated::add);
        if (value.has("provider")) {
            builder.accessTokenProvider(provider(value.get("provider")));
        }
        if (value.has("scopes")) {
            builder.scopes(texts(value.get("scopes")));
        }
        return builder.build();
    }
}
