package runtime;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpHeaders;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/**
 * Removes one content coding, {@code gzip} or {@code deflate}, from a body as it is read.
 *
 * <p>{@code GZIPInputStream} would lose data without an error: it stops at a later member that has
 * not arrived yet, or whose header is cut short.
 */
final class Inflating extends InputStream {
    private static final List<String> KNOWN = List.of("gzip", "x-gzip", "deflate");
    private static final int MAX_CODINGS = 4;
    // The flags of a gzip header (RFC 1952).
    private static final int HAS_CHECKSUM = 2;
    private static final int HAS_EXTRA = 4;
    private static final int HAS_NAME = 8;
    private static final int HAS_COMMENT = 16;
    private static final int RESERVED = 0xe0;

    private final InputStream source;
    private final boolean isGzip;
    private final String route;
    private final Reply reply;
    private final CRC32 checksum = new CRC32();
    /** The bytes from {@code start} to {@code end} have been read from the source, but not used. */
    private final byte[] input = new byte[8192];
    private int start;
    private int end;
    /** The inflater of the current member, or null between members. */
    private Inflater inflater;
    private boolean hasStarted;
    private volatile IOException failure;

    private Inflating(InputStream source, boolean isGzip, String route, Reply reply) {
        this.source = source;
        this.isGzip = isGzip;
        this.route = route;
        this.reply = reply;
    }

    /** Returns a response's codings in the order that they were applied, or throws a Fault. */
    static List<String> codingsOf(HttpHeaders headers) {
        String text = Headers.text(headers, "Content-Encoding").orElse("");
        List<String> codings = new ArrayList<>(Headers.split(text.toLowerCase(Locale.ROOT)));
        codings.removeIf("identity"::equals);
        if (codings.size() > MAX_CODINGS || !KNOWN.containsAll(codings)) {
            throw new Fault("has a content coding that cannot be decoded: " + Fault.truncate(text));
        }
        return codings;
    }

    /**
     * Returns the decoded body. If the data is corrupt, reading throws an {@code IOException} whose
     * cause is a {@link TransportException}.
     */
    static InputStream decode(InputStream body, List<String> codings, String route, Reply reply) {
        InputStream decoded = body;
        for (int index = codings.size() - 1; index >= 0; index--) {
            decoded = new Inflating(decoded, !codings.get(index).equals("deflate"), route, reply);
        }
        return decoded;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (failure != null) {
            throw failure;
        }
        int count = 0;
        while (count == 0 && length > 0) {
            if (inflater == null && !startMember()) {
                return -1;
            }
            if (inflater.finished()) {
                endMember();
            } else {
                count = inflate(target, offset, length);
            }
        }
        return count;
    }

    private int inflate(byte[] target, int offset, int length) throws IOException {
        try {
            inflater.setInput(input, start, end - start);
            int count = inflater.inflate(target, offset, length);
            start = end - inflater.getRemaining();
            checksum.update(target, offset, count);
            if (count == 0 && !inflater.finished()) {
                expect(!inflater.needsDictionary(), "needs a dictionary");
                expect(has(1), "ends early");
            }
            return count;
        } catch (DataFormatException e) {
            throw fail("is corrupt");
        }
    }

    /** Starts a gzip member or the deflate data. Returns false at the end of the body. */
    private boolean startMember() throws IOException {
        if (!has(1)) {
            return false;
        }
        expect(isGzip || !hasStarted, "has more after its end");
        hasStarted = true;
        if (isGzip) {
            skipGzipHeader();
        }
        inflater = new Inflater(isGzip || !hasZlibHeader());
        checksum.reset();
        return true;
    }

    private boolean hasZlibHeader() throws IOException {
        if (!has(2)) {
            return false;
        }
        int header = (input[start] & 0xff) << 8 | input[start + 1] & 0xff;
        // The method is 8, the window is at most 32 KB, and the check bits fit (RFC 1950).
        return (header & 0x8f00) == 0x0800 && header % 31 == 0;
    }

    private void skipGzipHeader() throws IOException {
        // Two magic bytes, and the method 8.
        expect(nextNumber(3) == 0x088b1f, "is not gzip");
        long flags = nextNumber(1);
        expect((flags & RESERVED) == 0, "is corrupt");
        // The time, the compression level and the operating system.
        nextNumber(6);
        for (long size = (flags & HAS_EXTRA) == 0 ? 0 : nextNumber(2); size > 0; size--) {
            nextNumber(1);
        }
        for (int text : List.of(HAS_NAME, HAS_COMMENT)) {
            boolean hasMore = (flags & text) != 0;
            while (hasMore) {
                hasMore = nextNumber(1) != 0;
            }
        }
        nextNumber((flags & HAS_CHECKSUM) == 0 ? 0 : 2);
    }

    private void endMember() throws IOException {
        if (isGzip) {
            expect(nextNumber(4) == checksum.getValue(), "has a wrong checksum");
            expect(nextNumber(4) == (inflater.getBytesWritten() & 0xffffffffL), "has a wrong size");
        }
        inflater.end();
        inflater = null;
    }

    /** Reads a little-endian number of {@code size} bytes. */
    private long nextNumber(int size) throws IOException {
        expect(has(size), "ends early");
        long number = 0;
        for (int index = 0; index < size; index++) {
            number |= (input[start++] & 0xffL) << (8 * index);
        }
        return number;
    }

    /** Reads until {@code count} bytes are unused. Returns false if the source ends first. */
    private boolean has(int count) throws IOException {
        while (end - start < count) {
            System.arraycopy(input, start, input, 0, end - start);
            end -= start;
            start = 0;
            int added = source.read(input, end, input.length - end);
            if (added < 0) {
                return false;
            }
            end += added;
        }
        return true;
    }

    private void expect(boolean condition, String problem) throws IOException {
        if (!condition) {
            throw fail(problem);
        }
    }

    private IOException fail(String problem) throws IOException {
        failure = new IOException(
                new TransportException(route, "the compressed body " + problem, reply, null));
        source.close();
        return failure;
    }

    @Override
    public void close() throws IOException {
        failure = new IOException("the download is closed");
        source.close();
    }
}
