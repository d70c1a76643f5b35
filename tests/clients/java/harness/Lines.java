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

/** The kit's protocol: a line of JSON in, a line of JSON out. */
final class Lines {
    static final ObjectMapper MAPPER =
            JsonMapper.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();
    private static final Properties CLASSES = new Properties();

    interface Answerer {
        void answer(JsonNode question, ObjectNode answer) throws Exception;
    }

    private Lines() {}

    static void serve(Answerer answerer) throws Exception {
        CLASSES.load(Lines.class.getResourceAsStream("classes.properties"));
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            ObjectNode answer = MAPPER.createObjectNode();
            answerer.answer(MAPPER.readTree(line), answer);
            System.out.println(MAPPER.writeValueAsString(answer));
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
