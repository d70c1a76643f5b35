package runtime;

import java.io.Closeable;
import java.io.InputStream;
import java.net.http.HttpHeaders;

/**
 * A result with content, which arrives as it is read. Close it to let go of the connection.
 *
 * @param <R> the route's result
 */
public final class Download<R> implements Closeable {
    private final R result;
    private final HttpHeaders headers;
    private final Incoming content;

    Download(R result, HttpHeaders headers, Incoming content) {
        this.result = result;
        this.headers = headers;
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

    /** Returns the content. A failed connection throws an exception caused by a {@link TransportException}. */
    public InputStream content() {
        return content;
    }

    @Override
    public void close() {
        content.close();
    }
}
