package runtime;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** Splits a body into lines as it arrives. It looks at each byte once. */
final class LineReader {
    private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};

    private final InputStream source;
    private final boolean endsAtReturn;
    private final StreamBuffer line;
    /** The bytes from {@code start} to {@code end} have been read from the source, but not used. */
    private final byte[] input = new byte[16384];
    private int start;
    private int end;
    private boolean hasStarted;
    private boolean followsReturn;

    /** With {@code endsAtReturn}, a carriage return ends a line even without a line feed. */
    LineReader(InputStream source, boolean endsAtReturn, int limit) {
        this.source = source;
        this.endsAtReturn = endsAtReturn;
        line = new StreamBuffer(limit);
    }

    /**
     * Returns the next line without its end, which is valid until the next call. Returns null at
     * the end of the body, and {@link #rest} is then what came after the last line end.
     */
    StreamBuffer next() throws IOException {
        if (!hasStarted) {
            hasStarted = true;
            skipByteOrderMark();
        }
        line.clear();
        while (start < end || fill()) {
            if (followsReturn && input[start] == '\n') {
                start++;
            }
            followsReturn = false;
            int at = start;
            while (at < end && input[at] != '\n' && !(endsAtReturn && input[at] == '\r')) {
                at++;
            }
            line.append(input, start, at);
            start = Math.min(at + 1, end);
            if (at < end) {
                followsReturn = input[at] == '\r';
                return line;
            }
        }
        return null;
    }

    StreamBuffer rest() {
        return line;
    }

    /** Waits for more bytes only while those so far could be the start of the mark. */
    private void skipByteOrderMark() throws IOException {
        int size = BYTE_ORDER_MARK.length;
        while (end < size && Arrays.equals(input, 0, end, BYTE_ORDER_MARK, 0, end)) {
            int count = source.read(input, end, input.length - end);
            if (count < 0) {
                return;
            }
            end += count;
        }
        start = end >= size && Arrays.equals(input, 0, size, BYTE_ORDER_MARK, 0, size) ? size : 0;
    }

    private boolean fill() throws IOException {
        start = 0;
        end = Math.max(0, source.read(input));
        return end > 0;
    }
}
