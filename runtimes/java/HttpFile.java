package runtime;

import java.io.Closeable;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * A file with a name and a media type, in a request or a response. Its content is streamed.
 *
 * <p>A file in a response can be read once: by {@link #content}, {@link #readAllBytes} or
 * {@link #saveTo}, or by sending it in another call. If you do none of these, close it to release
 * the connection.
 */
public final class HttpFile implements Closeable {
    /** Converts a file to and from its JSON form, which has the whole content in memory. */
    public static final Codec<HttpFile> CODEC = Shapes.alias(() -> Shapes.FILE);

    final Content content;
    private final String name;
    private final String mediaType;

    HttpFile(Content content, String name, String mediaType) {
        this.content = content;
        this.name = name;
        this.mediaType = mediaType;
    }

    /** Returns a file of bytes in memory. They are not copied, and must not change. */
    public static HttpFile of(byte[] bytes) {
        return new HttpFile(Content.of(bytes), null, null);
    }

    /**
     * Returns the file at a path, named after it. It is read again for a retry, unless it is a pipe
     * or a device.
     */
    public static HttpFile of(Path file) throws FileNotFoundException {
        return new HttpFile(Content.of(file), Objects.toString(file.getFileName(), null), null);
    }

    /**
     * Returns the rest of an open file, from its position. It is read again for a retry, and is
     * neither moved nor closed.
     */
    public static HttpFile of(FileChannel channel) throws IOException {
        return new HttpFile(Content.of(channel), null, null);
    }

    /** Returns a file of a stream, which is never sent twice, and is closed at its end. */
    public static HttpFile of(InputStream stream) {
        return new HttpFile(Content.of(stream, -1), null, null);
    }

    /** Like {@link #of(InputStream)}, for a stream of exactly {@code length} bytes. */
    public static HttpFile of(InputStream stream, long length) {
        if (length < 0) {
            throw new IllegalArgumentException("the length must not be negative");
        }
        return new HttpFile(Content.of(stream, length), null, null);
    }

    /** Returns the same content with another name, or without one for null. */
    public HttpFile withName(String value) {
        return new HttpFile(content, value, mediaType);
    }

    /** Returns the same content with another media type, or without one for null. */
    public HttpFile withMediaType(String value) {
        return new HttpFile(content, name, value);
    }

    /** Returns the file's name. One from a server never has a folder in it. */
    public Optional<String> name() {
        return Optional.ofNullable(name);
    }

    /** Returns the media type, such as {@code image/png}. */
    public Optional<String> mediaType() {
        return Optional.ofNullable(mediaType);
    }

    /** Returns the number of bytes, if it is known. */
    public OptionalLong length() throws IOException {
        long length = content.length();
        return length < 0 ? OptionalLong.empty() : OptionalLong.of(length);
    }

    /**
     * Opens the content. If a download fails, reading throws an {@code IOException} whose cause is
     * a {@link TransportException}.
     */
    public InputStream content() throws IOException {
        return content.open();
    }

    /** Reads the whole content into memory. */
    public byte[] readAllBytes() throws IOException {
        try (InputStream in = content()) {
            return in.readAllBytes();
        }
    }

    /** Writes the content to a file. If that fails, an old file is left as it was. */
    public void saveTo(Path target) throws IOException {
        try (InputStream in = content()) {
            Saving.save(in, target);
        }
    }

    /** Closes the stream or the connection that the content comes from, if there is one. */
    @Override
    public void close() throws IOException {
        content.close();
    }

    /** Compares the names, the media types, and content in memory. No other content is read. */
    @Override
    public boolean equals(Object other) {
        return other instanceof HttpFile that
                && content.equals(that.content)
                && Objects.equals(name, that.name)
                && Objects.equals(mediaType, that.mediaType);
    }

    @Override
    public int hashCode() {
        return Objects.hash(content, name, mediaType);
    }

    @Override
    public String toString() {
        return "HttpFile[name=" + name + ", mediaType=" + mediaType + "]";
    }
}
