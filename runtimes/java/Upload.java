package runtime;

import java.io.FileNotFoundException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

/** The content to send to an upload route: bytes, a file or a stream. */
public final class Upload {
    final BodyPublisher publisher;
    final boolean isRepeatable;

    private Upload(BodyPublisher publisher, boolean isRepeatable) {
        this.publisher = publisher;
        this.isRepeatable = isRepeatable;
    }

    /** Uploads bytes from memory. They must not change during the call. */
    public static Upload of(byte[] bytes) {
        return new Upload(BodyPublishers.ofByteArray(bytes), true);
    }

    /** Uploads a file. It is streamed, and read again for a retry. */
    public static Upload of(Path file) throws FileNotFoundException {
        return new Upload(BodyPublishers.ofFile(file), true);
    }

    /**
     * Uploads a stream, and closes it at its end. A stream can be read only once, so the call is
     * never retried.
     */
    public static Upload of(InputStream stream) {
        Objects.requireNonNull(stream, "stream");
        AtomicBoolean isConsumed = new AtomicBoolean();
        // If the JDK asks for the stream again, null makes the request fail. The consumed stream
        // would be sent as an empty upload.
        return new Upload(
                BodyPublishers.ofInputStream(() -> isConsumed.getAndSet(true) ? null : stream),
                false);
    }
}
