import api.ApiWebhook;
import api.ApiWebhooks;
import api.runtime.DecodeException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;

/** Receives webhooks whose names collide with each other and with the package's own. */
final class Receiving {
    private static final String SECRET = "whsec_c2VjcmV0";

    private Receiving() {}

    private static ApiWebhook receive(String json, String name, Map<String, String> extra) {
        byte[] body = json.getBytes(StandardCharsets.UTF_8);
        Map<String, String> headers = new HashMap<>(ApiWebhooks.sign(body, SECRET));
        headers.putAll(extra);
        return ApiWebhooks.verify(body, headers, SECRET, name);
    }

    private static ApiWebhook ofKind(String kind) {
        return receive("{\"kind\": \"" + kind + "\"}", null, Map.of());
    }

    @SuppressWarnings("deprecation")
    public static void main(String[] args) {
        assert ofKind("first */ \\\"\\u00e9\\\"") instanceof ApiWebhook.FirstCreated;
        assert ofKind("second").equals(new ApiWebhook.SecondCreated(new api.second.ApiWebhook()));
        assert ofKind("unknown") instanceof ApiWebhook.FirstUnknown;
        assert ofKind("instant") instanceof ApiWebhook.FirstVisitor;
        assert ofKind("api") instanceof ApiWebhook.FirstApiWebhook;

        ApiWebhook bare = receive("", null, Map.of("x-event", "no body", "X-SENDER", "\u4e00"));
        assert ((ApiWebhook.StringV2) bare).value().sender().equals("\u4e00");
        assert receive("", ApiWebhook.Nothing.NAME, Map.of()).equals(new ApiWebhook.Nothing());

        ApiWebhook token = receive("\"hidden\"", "first/bytes", Map.of());
        assert ((ApiWebhook.Bytes) token).value().equals("hidden");
        assert !token.toString().contains("hidden");
        try {
            receive("", "first/bytes", Map.of());
        } catch (DecodeException expected) {
            System.out.println("done");
        }
    }
}
