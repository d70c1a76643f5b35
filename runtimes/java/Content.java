package runtime;

import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

/** The bytes of a body, a form's part or a file, wherever they are kept. */
abstract class Content {
    static Content of(byte[] bytes) {
        return new InMemory(Objects.requireNonNull(bytes, "bytes"));
    }

    static Content of(Path file) throws FileNotFoundException {
        if (Files.isRegularFile(file)) {
            return new OnDisk(file);
        }
        if (!Files.exists(file)) {
            throw new FileNotFoundException(file + " not found");
        }
        // A pipe has the size 0, whatever can be read from it.
        return of(new FileInputStream(file.toFile()), -1);
    }

    static Content of(FileChannel channel) throws IOException {
        return new InChannel(channel, channel.position());
    }

    static Content of(InputStream stream, long length) {
        return new Once(Objects.requireNonNull(stream, "stream"), length);
    }

    /** Returns the pieces one after another. Their lengths are fixed from now on. */
    static Content join(List<Content> pieces) throws IOException {
        return pieces.size() == 1 ? pieces.get(0) : new Joined(pieces);
    }

    /** Returns the number of bytes, or -1 if it is not known. */
    abstract long length() throws IOException;

    /** Returns the bytes from the start. It fails for a stream that has been opened before. */
    abstract InputStream open() throws IOException;

    boolean isRepeatable() {
        return true;
    }

    /** True if this has a stream that something has started to read. */
    boolean isConsumed() {
        return false;
    }

    /** Closes the stream, if this is one. */
    void close() throws IOException {}

    /** Returns a request's body, which fails unless it has this length. It may be -1. */
    BodyPublisher publisher(long length) throws IOException {
        if (length == 0) {
            // The JDK does not read a body of length 0, so it would not notice any content.
            try (InputStream empty = new Measured(List.of(this), new long[] {0})) {
                empty.read();
            }
            return BodyPublishers.noBody();
        }
        BodyPublisher body =
                BodyPublishers.ofInputStream(
                        () -> new Measured(List.of(this), new long[] {length}));
        return length < 0 ? body : BodyPublishers.fromPublisher(body, length);
    }

    private static final class InMemory extends Content {
        private final byte[] bytes;

        InMemory(byte[] bytes) {
            this.bytes = bytes;
        }

        @Override
        long length() {
            return bytes.length;
        }

        @Override
        InputStream open() {
            return new ByteArrayInputStream(bytes);
        }

        @Override
        BodyPublisher publisher(long length) {
            return BodyPublishers.ofByteArray(bytes);
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof InMemory that && Arrays.equals(bytes, that.bytes);
        }

        @Override
        public int hashCode() {
            return Arrays.hashCode(bytes);
        }
    }

    private static final class OnDisk extends Content {
        private final Path file;

        OnDisk(Path file) {
            this.file = file;
        }

        @Override
        long length() throws IOException {
            return Files.size(file);
        }

        @Override
        InputStream open() throws IOException {
            return Files.newInputStream(file);
        }
    }

    /** The rest of an open file. Reading neither moves its position nor closes it. */
    private static final class InChannel extends Content {
        private final FileChannel channel;
        private final long start;

        InChannel(FileChannel channel, long start) {
            this.channel = channel;
            this.start = start;
        }

        @Override
        long length() throws IOException {
            return Math.max(0, channel.size() - start);
        }

        @Override
        InputStream open() {
            return new InputStream() {
                private long position = start;

                @Override
                public int read() throws IOException {
                    return Measured.readOne(this);
                }

                @Override
                public int read(byte[] target, int offset, int length) throws IOException {
                    int count = channel.read(ByteBuffer.wrap(target, offset, length), position);
                    position += Math.max(count, 0);
                    return count;
                }
            };
        }
    }

    private static final class Once extends Content {
        private final InputStream stream;
        private final long length;
        private final AtomicBoolean isConsumed = new AtomicBoolean();

        Once(InputStream stream, long length) {
            this.stream = stream;
            this.length = length;
        }

        @Override
        long length() {
            return length;
        }

        @Override
        InputStream open() throws IOException {
            if (isConsumed.getAndSet(true)) {
                throw new IOException("the stream has already been read or closed");
            }
            return stream;
        }

        @Override
        boolean isRepeatable() {
            return false;
        }

        @Override
        boolean isConsumed() {
            return isConsumed.get();
        }

        @Override
        void close() throws IOException {
            isConsumed.set(true);
            stream.close();
        }
    }

    private static final class Joined extends Content {
        private final List<Content> pieces;
        private final long[] lengths;

        Joined(List<Content> pieces) throws IOException {
            this.pieces = new ArrayList<>(pieces);
            lengths = new long[pieces.size()];
            for (int index = 0; index < lengths.length; index++) {
                lengths[index] = pieces.get(index).length();
            }
        }

        @Override
        long length() {
            return Arrays.stream(lengths).anyMatch(length -> length < 0)
                    ? -1
                    : Arrays.stream(lengths).sum();
        }

        @Override
        InputStream open() {
            return new Measured(pieces, lengths);
        }

        @Override
        boolean isRepeatable() {
            return pieces.stream().allMatch(Content::isRepeatable);
        }

        @Override
        boolean isConsumed() {
            return pieces.stream().anyMatch(Content::isConsumed);
        }
    }
}
