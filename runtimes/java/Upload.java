package runtime;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

/** The content to send to an upload route: bytes, a file or a stream. */
public final class Upload {
    // Exactly one of these three is set.
    private final byte[] bytes;
    private final Path file;
    private final InputStream stream;
    private final AtomicBoolean isConsumed = new AtomicBoolean();

    private Upload(byte[] bytes, Path file, InputStream stream) {
        this.bytes = bytes;
        this.file = file;
        this.stream = stream;
    }

    /** Uploads bytes from memory. They must not change during the call. */
    public static Upload of(byte[] bytes) {
        return new Upload(Objects.requireNonNull(bytes, "bytes"), null, null);
    }

    /**
     * Uploads a file. It is streamed, and read again for a retry. A pipe or a device is read only
     * once, like a stream.
     */
    public static Upload of(Path file) throws FileNotFoundException {
        if (Files.isRegularFile(file)) {
            return new Upload(null, file, null);
        }
        if (!Files.exists(file)) {
            throw new FileNotFoundException(file + " not found");
        }
        // The JDK would take a pipe's size, which is 0, and send nothing.
        return of(new FileInputStream(file.toFile()));
    }

    /**
     * Uploads a stream, and closes it at its end. A stream can be read only once, so the call is
     * not retried after a connection has been made.
     */
    public static Upload of(InputStream stream) {
        return new Upload(null, null, Objects.requireNonNull(stream, "stream"));
    }

    boolean isRepeatable() {
        return stream == null;
    }

    /** True if this is a stream that a request has started to read. */
    boolean isConsumed() {
        return isConsumed.get();
    }

    /** Returns the body for one call. Nothing is read until it is sent. */
    BodyPublisher publisher() {
        if (stream != null) {
            return publishOnce(stream);
        }
        try {
            return file == null ? BodyPublishers.ofByteArray(bytes) : BodyPublishers.ofFile(file);
        } catch (FileNotFoundException e) {
            throw new Fault("must be a file that exists").at("content");
        }
    }

    /** Returns the body of a stream whose length the caller has declared. */
    BodyPublisher withLength(long length) throws IOException {
        if (length > 0) {
            return BodyPublishers.fromPublisher(publishOnce(new Measured(stream, length)), length);
        }
        // The JDK does not read a body of length 0, so it would not notice any content.
        isConsumed.set(true);
        try (Measured empty = new Measured(stream, 0)) {
            empty.expectEnd();
        }
        return BodyPublishers.noBody();
    }

    private BodyPublisher publishOnce(InputStream source) {
        // If the JDK asks for the stream again, null makes the request fail. The consumed stream
        // would be sent as an empty upload.
        return BodyPublishers.ofInputStream(() -> isConsumed.getAndSet(true) ? null : source);
    }

    /**
     * A stream that must have a given length. It fails before it gives the last bytes of a longer
     * source, because the server would take them as the end of a complete upload.
     */
    private static final class Measured extends InputStream {
        private final InputStream source;
        private long remaining;

        Measured(InputStream source, long length) {
            this.source = source;
            remaining = length;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            if (remaining == 0) {
                return -1;
            }
            int count = source.read(target, offset, (int) Math.min(length, remaining));
            if (count < 0) {
                throw new IOException("the stream is shorter than its Content-Length");
            }
            remaining -= count;
            if (remaining == 0) {
                expectEnd();
            }
            return count;
        }

        void expectEnd() throws IOException {
            if (source.read() >= 0) {
                throw new IOException("the stream is longer than its Content-Length");
            }
        }

        @Override
        public void close() throws IOException {
            source.close();
        }
    }
}
