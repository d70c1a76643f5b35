package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.POJONode;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * The shape of {@code http.File}. In a request or a response, the JSON tree holds the
 * {@link HttpFile} itself, so that nothing is read. Only a {@link Codec} uses its JSON form.
 */
final class FileShape extends Shape {
    /** Returns the file that a node holds, or null if it is ordinary JSON. */
    static HttpFile fileIn(JsonNode json) {
        return json instanceof POJONode node && node.getPojo() instanceof HttpFile file
                ? file
                : null;
    }

    /** Returns the content of a file that is about to be sent. */
    static Content contentOf(HttpFile file) {
        if (file.content.isConsumed()) {
            throw new Fault("must not be a stream that has already been read or closed");
        }
        return file.content;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        HttpFile received = fileIn(json);
        if (received != null) {
            return received;
        }
        JsonNode content = Json.expectObject(json).path("content");
        Bytes bytes;
        try {
            if (content.isMissingNode()) {
                throw new Fault("is missing");
            }
            bytes = (Bytes) Shapes.BYTES.decode(content, reading);
        } catch (Fault fault) {
            throw fault.at("content");
        }
        reading.countUnknownKeys(json.size() - 1
                - (json.has("name") ? 1 : 0) - (json.has("media_type") ? 1 : 0));
        return new HttpFile(
                Content.of(bytes.toByteArray()), textAt(json, "name"), textAt(json, "media_type"));
    }

    private static String textAt(JsonNode json, String key) {
        try {
            return json.hasNonNull(key) ? Json.expectText(json.get(key)) : null;
        } catch (Fault fault) {
            throw fault.at(key);
        }
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        HttpFile file = Values.nonNull(value);
        if (writing.isRequest()) {
            return new POJONode(file);
        }
        ObjectNode json = Json.object();
        try {
            json.put("content", file.readAllBytes());
        } catch (IOException e) {
            throw e.getCause() instanceof ApiException cause ? cause : new UncheckedIOException(e);
        }
        file.name().ifPresent(name -> json.put("name", name));
        file.mediaType().ifPresent(type -> json.put("media_type", type));
        return json;
    }
}
