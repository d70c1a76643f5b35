package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import java.io.ByteArrayOutputStream;
import java.util.UUID;

/** Builds the body of a multipart form. */
final class Multipart {
    private final String boundary = UUID.randomUUID().toString();
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    /** Adds a part for the value, or one for each item if it is a list. */
    void add(Route.Parameter parameter, JsonNode value) {
        String name = parameter.name.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A");
        for (byte[] content : Parameters.mapItems(value, Multipart::contentOf)) {
            print("--" + boundary + "\r\nContent-Disposition: form-data; name=\"" + name + "\"");
            if (parameter.place == Route.Place.FILE) {
                print("; filename=\"" + name + "\"\r\nContent-Type: application/octet-stream");
            }
            print("\r\n\r\n");
            out.writeBytes(content);
            print("\r\n");
        }
    }

    private static byte[] contentOf(JsonNode item) {
        return item instanceof BinaryNode file
                ? file.binaryValue()
                : Values.utf8(Parameters.textOf(item));
    }

    String mediaType() {
        return "multipart/form-data; boundary=" + boundary;
    }

    /** Ends the form, and returns its bytes. */
    byte[] finish() {
        print("--" + boundary + "--\r\n");
        return out.toByteArray();
    }

    private void print(String text) {
        out.writeBytes(Values.utf8(text));
    }
}
