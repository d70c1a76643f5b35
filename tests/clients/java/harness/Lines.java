import api.runtime.Codec;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Properties;

/** The test kit's protocol: one line of JSON per request on stdin, and per response on stdout. */
final class Lines {
    static final ObjectMapper MAPPER =
            JsonMapper.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();
    private static final Properties CLASSES = new Properties();

    interface Handler {
        void handle(JsonNode request, ObjectNode response) throws Exception;
    }

    private Lines() {}

    static void serve(Handler handler) throws Exception {
        CLASSES.load(Lines.class.getResourceAsStream("classes.properties"));
        BufferedReader in =
                new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            ObjectNode response = MAPPER.createObjectNode();
            handler.handle(MAPPER.readTree(line), response);
            System.out.println(MAPPER.writeValueAsString(response));
        }
    }

    static Codec<Object> codec(JsonNode specName) throws ReflectiveOperationException {
        return codec(Class.forName(CLASSES.getProperty(specName.asText())));
    }

    @SuppressWarnings("unchecked")
    static Codec<Object> codec(Class<?> type) throws ReflectiveOperationException {
        return (Codec<Object>) type.getField("CODEC").get(null);
    }
}
