package runtime;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpHeaders;
import java.nio.file.Path;

/**
 * A route's result together with streamed content. Close it to release the connection.
 *
 * @param <R> the route's result type
 */
public final class Download<R> implements Closeable {
    private final R result;
    private final HttpHeaders headers;
    private final Incoming body;
    private final InputStream content;

    Download(R result, HttpHeaders headers, Incoming body, InputStream content) {
        this.result = result;
        this.headers = headers;
        this.body = body;
        this.content = content;
    }

    /** Returns the route's result. */
    public R result() {
        return result;
    }

    /** Returns the response's headers. */
    public HttpHeaders headers() {
        return headers;
    }

    /**
     * Returns the content, which is downloaded as it is read. If the connection fails, or
     * compressed content is corrupt, reading throws an {@code IOException} whose cause is a
     * {@link TransportException}.
     */
    public InputStream content() {
        return content;
    }

    /**
     * Writes the content to a file, and closes the download. If that fails, an old file is left as
     * it was.
     */
    public void saveTo(Path target) throws IOException {
        try {
            Saving.save(content, target);
        } finally {
            close();
        }
    }

    @Override
    public void close() {
        body.close();
    }
}
