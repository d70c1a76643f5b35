package runtime;

import java.io.FileNotFoundException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

/** The content of an upload. */
public final class Upload {
    final BodyPublisher publisher;
    final boolean isRepeatable;

    private Upload(BodyPublisher publisher, boolean isRepeatable) {
        this.publisher = publisher;
        this.isRepeatable = isRepeatable;
    }

    /** Bytes in memory, which must not change during the call. */
    public static Upload of(byte[] bytes) {
        return new Upload(BodyPublishers.ofByteArray(bytes), true);
    }

    /** A file, which is streamed, and read again for a retry. */
    public static Upload of(Path file) throws FileNotFoundException {
        return new Upload(BodyPublishers.ofFile(file), true);
    }

    /** A stream, which is closed at its end. It is read once, so its call is never retried. */
    public static Upload of(InputStream stream) {
        Objects.requireNonNull(stream, "stream");
        AtomicBoolean isSpent = new AtomicBoolean();
        // To the JDK, a null stream is a failure, where a spent one would be an empty upload.
        return new Upload(BodyPublishers.ofInputStream(() -> isSpent.getAndSet(true) ? null : stream), false);
    }
}
