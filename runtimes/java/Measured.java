package runtime;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/**
 * Reads pieces of content in turn, each of which must have a given length unless that is -1. It
 * fails before it gives the last bytes of a longer piece, because the server would take them as the
 * end of a complete upload. A piece is open only while it is being read.
 */
final class Measured extends InputStream {
    private final List<Content> pieces;
    private final long[] lengths;
    private int next;
    private InputStream source;
    private long remaining;

    Measured(List<Content> pieces, long[] lengths) {
        this.pieces = pieces;
        this.lengths = lengths;
    }

    /** Implements {@code read()} for a stream that implements the method for arrays. */
    static int readOne(InputStream stream) throws IOException {
        byte[] one = new byte[1];
        return stream.read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read() throws IOException {
        return readOne(this);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = 0;
        while (count == 0 && length > 0) {
            if (source == null) {
                if (next == pieces.size()) {
                    return -1;
                }
                source = pieces.get(next).open();
                remaining = lengths[next++];
            }
            count = readPiece(target, offset, length);
        }
        return count;
    }

    /** Reads from the open piece, and closes it at its end. */
    private int readPiece(byte[] target, int offset, int length) throws IOException {
        int wanted = remaining < 0 ? length : (int) Math.min(length, remaining);
        int count = wanted == 0 ? 0 : source.read(target, offset, wanted);
        if (count < 0) {
            if (remaining > 0) {
                throw new IOException("the stream is shorter than its Content-Length");
            }
            close();
            return 0;
        }
        if (remaining >= 0 && (remaining -= count) == 0) {
            if (source.read() >= 0) {
                throw new IOException("the stream is longer than its Content-Length");
            }
            close();
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        InputStream open = source;
        source = null;
        if (open != null) {
            open.close();
        }
    }
}
