package runtime;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.HexFormat;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Parses and prints JSON, with helpers for checking nodes and for tags. */
final class Json {
    private static final ObjectMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxStringLength(Integer.MAX_VALUE)
                            .maxNameLength(Integer.MAX_VALUE)
                            .build())
                    // Unlike Java 17's own, this writer prints the shortest form of a double.
                    .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
                    .build())
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();
    private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};

    private Json() {}

    static JsonNode parse(String text) {
        try {
            return requireNonEmpty(MAPPER.readTree(text));
        } catch (JsonProcessingException e) {
            throw new Fault("must be JSON: " + e.getOriginalMessage());
        }
    }

    static JsonNode parse(byte[] bytes) {
        int mark = BYTE_ORDER_MARK.length;
        int start = Arrays.mismatch(bytes, BYTE_ORDER_MARK) == mark ? mark : 0;
        // Given bytes, Jackson would also read UTF-16, and would accept some invalid UTF-8.
        InputStreamReader text = new InputStreamReader(
                new ByteArrayInputStream(bytes, start, bytes.length - start),
                StandardCharsets.UTF_8.newDecoder());
        try {
            return requireNonEmpty(MAPPER.readTree(text));
        } catch (CharacterCodingException e) {
            throw new Fault("must be JSON in UTF-8");
        } catch (StreamConstraintsException e) {
            throw new Fault("is nested too deeply, or has a number that is too long");
        } catch (IOException e) {
            throw new Fault("must be JSON");
        }
    }

    /** Returns what {@code parse} does, or a missing node if its input is not JSON. */
    static JsonNode orMissing(Supplier<JsonNode> parse) {
        try {
            return parse.get();
        } catch (Fault fault) {
            return MissingNode.getInstance();
        }
    }

    private static JsonNode requireNonEmpty(JsonNode json) {
        if (json.isMissingNode()) {
            throw new Fault("must be JSON, but is empty");
        }
        return json;
    }

    static String text(JsonNode json) {
        try {
            return MAPPER.writeValueAsString(json);
        } catch (JsonProcessingException e) {
            throw new Fault("cannot be encoded: " + e.getOriginalMessage());
        }
    }

    /**
     * Prints JSON as ASCII, so that it can be sent in a header. The escapes also preserve a lone
     * surrogate, which UTF-8 would lose.
     */
    static String ascii(JsonNode json) {
        StringBuilder out = new StringBuilder();
        for (char c : text(json).toCharArray()) {
            if (c < 0x7f) {
                out.append(c);
            } else {
                out.append('\\').append('u').append(HexFormat.of().toHexDigits(c));
            }
        }
        return out.toString();
    }

    static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }

    static ObjectNode expectObject(JsonNode json) {
        if (json instanceof ObjectNode object) {
            return object;
        }
        throw new Fault("must be an object", json);
    }

    static String expectText(JsonNode json) {
        if (!json.isTextual()) {
            throw new Fault("must be a string", json);
        }
        return json.textValue();
    }

    static String tagOf(JsonNode json, String key) {
        JsonNode tag = expectObject(json).get(key);
        if (tag == null || !tag.isTextual()) {
            throw new Fault(tag == null ? "is missing" : "must be a string", tag).at(key);
        }
        return tag.textValue();
    }

    static Fault unknownTag(String tag, Collection<String> known) {
        return new Fault(mustBeOneOf(known), TextNode.valueOf(tag));
    }

    static String mustBeOneOf(Collection<?> known) {
        String listed =
                known.stream().limit(12).map(String::valueOf).collect(Collectors.joining(", "));
        return "must be one of " + listed + (known.size() > 12 ? ", ..." : "");
    }

    /** Returns a copy of an object with a tag as its first entry, under {@code key}. */
    static ObjectNode withTag(String key, String tag, JsonNode json) {
        if (json.has(key)) {
            throw new Fault("is the key of the tag").at(key);
        }
        return object().put(key, tag).setAll((ObjectNode) json);
    }

    /** Returns a shallow copy of an object without {@code key}. */
    static ObjectNode without(JsonNode json, String key) {
        ObjectNode rest = object().setAll((ObjectNode) json);
        rest.remove(key);
        return rest;
    }
}
