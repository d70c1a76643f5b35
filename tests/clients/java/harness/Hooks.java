import api.runtime.Bytes;
import api.runtime.DecodeException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.reflect.InvocationTargetException;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** Verifies and signs webhooks. It uses reflection, as only some packages have these classes. */
final class Hooks {
    private Hooks() {}

    static void answer(JsonNode request, ObjectNode response) throws Exception {
        Class<?> functions = Class.forName("api.ApiWebhooks");
        try {
            if (request.get("ask").asText().equals("sign")) {
                sign(functions, request, response);
            } else {
                verify(functions, request, response);
            }
        } catch (InvocationTargetException e) {
            Throwable thrown = e.getCause();
            String kind = thrown instanceof DecodeException ? "decode"
                    : thrown instanceof IllegalArgumentException ? "invalid"
                    : thrown.getClass().getSimpleName().equals("WebhookSignatureException")
                            ? "signature"
                            : "other";
            response.putObject("error").put("kind", kind).put("message", thrown.toString());
        }
    }

    private static void sign(Class<?> functions, JsonNode request, ObjectNode response)
            throws Exception {
        JsonNode seconds = request.get("timestamp");
        Map<?, ?> signed = (Map<?, ?>) functions
                .getMethod(
                        "sign", byte[].class, String.class, String.class, String.class,
                        Instant.class)
                .invoke(null, request.get("body").binaryValue(), request.get("secret").asText(),
                        request.path("name").textValue(), request.path("id").textValue(),
                        seconds == null ? null : Instant.ofEpochSecond(seconds.asLong()));
        ObjectNode headers = response.putObject("headers");
        signed.forEach((name, value) ->
                headers.put(((String) name).toLowerCase(Locale.ROOT), (String) value));
    }

    private static void verify(Class<?> functions, JsonNode request, ObjectNode response)
            throws Exception {
        Map<String, String> headers = new HashMap<>();
        request.get("headers").properties()
                .forEach(header -> headers.put(header.getKey(), header.getValue().asText()));
        Object webhook = functions
                .getMethod("verify", byte[].class, Map.class, String.class, String.class)
                .invoke(null, request.get("body").binaryValue(), headers,
                        request.get("secret").asText(), request.path("name").textValue());
        Class<?> type = webhook.getClass();
        if (type.getSimpleName().equals("Unknown")) {
            Bytes body = (Bytes) type.getMethod("body").invoke(webhook);
            response.putNull("webhook").put("body", body.toByteArray());
            return;
        }
        response.put("webhook", (String) type.getField("NAME").get(null));
        if (request.hasNonNull("arg_type")) {
            Object value = type.getMethod("value").invoke(webhook);
            response.set("value", Lines.codec(request.get("arg_type")).toTree(value));
        }
    }
}
