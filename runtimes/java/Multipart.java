package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;

/** Builds the body of a multipart form. Files are not read until it is sent. */
final class Multipart {
    private final String boundary = UUID.randomUUID().toString();
    private final List<Content> pieces = new ArrayList<>();
    /** What follows the last file. */
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    /** Adds a part for the value, or one for each item if it is a list. */
    void add(Route.Parameter parameter, String name, JsonNode value) {
        Parameters.mapItems(value, item -> addPart(parameter, name, item));
    }

    private Multipart addPart(Route.Parameter parameter, String name, JsonNode item) {
        HttpFile file = FileShape.fileIn(item);
        String type = parameter.mediaType;
        print("--" + boundary + "\r\nContent-Disposition: form-data; name=" + quote(name));
        if (file != null || parameter.place == Route.Place.FILE) {
            type = Objects.requireNonNullElse(type, Route.BYTES);
            type = file == null ? type : Headers.trimmed(file.mediaType().orElse(type));
            // A server takes a part with an empty file name for a file that was not chosen.
            String own = file == null ? "" : file.name().orElse("");
            print("; filename=" + quote(own.isEmpty() ? name : own));
        } else if (parameter.encoding == Route.Encoding.JSON) {
            type = Objects.requireNonNullElse(type, Route.JSON);
        } else if (parameter.hasFiles) {
            // The media type is for the choice's files, and this is another member.
            type = null;
        }
        print((type == null ? "" : "\r\nContent-Type: " + type) + "\r\n\r\n");
        if (file != null) {
            flush();
            pieces.add(FileShape.contentOf(file));
        } else if (item instanceof BinaryNode bytes && parameter.encoding == null) {
            out.writeBytes(bytes.binaryValue());
        } else {
            print(Parameters.textOf(item));
        }
        print("\r\n");
        return this;
    }

    private static String quote(String name) {
        return '"' + name.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A") + '"';
    }

    String mediaType() {
        return "multipart/form-data; boundary=" + boundary;
    }

    /** Ends the form, and returns its content. */
    Content finish() throws IOException {
        print("--" + boundary + "--\r\n");
        flush();
        return Content.join(pieces);
    }

    private void flush() {
        pieces.add(Content.of(out.toByteArray()));
        out.reset();
    }

    private void print(String text) {
        out.writeBytes(Values.utf8(text));
    }
}
