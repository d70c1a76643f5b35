package runtime;

import java.io.FileNotFoundException;
import java.io.InputStream;
import java.nio.file.Path;

/** The content to send to an upload route: bytes, a file or a stream. */
public final class Upload {
    final Content content;

    private Upload(Content content) {
        this.content = content;
    }

    /** Uploads bytes from memory. They must not change during the call. */
    public static Upload of(byte[] bytes) {
        return new Upload(Content.of(bytes));
    }

    /**
     * Uploads a file. It is streamed, and read again for a retry. A pipe or a device is read only
     * once, like a stream.
     */
    public static Upload of(Path file) throws FileNotFoundException {
        return new Upload(Content.of(file));
    }

    /**
     * Uploads a stream, and closes it at its end. A stream can be read only once, so the call is
     * not retried after a connection has been made.
     */
    public static Upload of(InputStream stream) {
        return new Upload(Content.of(stream, -1));
    }
}
