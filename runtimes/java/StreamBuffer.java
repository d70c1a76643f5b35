package runtime;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** The bytes of one line or one event. It throws a {@link Fault} before it passes its limit. */
final class StreamBuffer {
    private static final int USUAL_CAPACITY = 1 << 16;
    private static final char REPLACEMENT = 0xfffd;

    private final int limit;
    byte[] bytes = new byte[256];
    int size;

    StreamBuffer(int limit) {
        this.limit = limit;
    }

    void append(byte[] source, int from, int to) {
        int count = to - from;
        if (count > limit - size) {
            throw new Fault("must not be larger than " + limit + " bytes (see maxEventBytes)");
        }
        if (count > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, (int) Math.min(limit, 2L * (size + count)));
        }
        System.arraycopy(source, from, bytes, size, count);
        size += count;
    }

    /** Empties the buffer, and frees the memory of an unusually large event. */
    void clear() {
        size = 0;
        if (bytes.length > USUAL_CAPACITY) {
            bytes = new byte[USUAL_CAPACITY];
        }
    }

    /** Removes the spaces, tabs and carriage returns at both ends. */
    void trim() {
        while (size > 0 && isSpace(bytes[size - 1])) {
            size--;
        }
        int start = 0;
        while (start < size && isSpace(bytes[start])) {
            start++;
        }
        size -= start;
        System.arraycopy(bytes, start, bytes, 0, size);
    }

    private static boolean isSpace(byte b) {
        return b == ' ' || b == '\t' || b == '\r';
    }

    boolean is(byte[] other) {
        return other != null && Arrays.equals(bytes, 0, size, other, 0, other.length);
    }

    /** Returns some of the bytes as text, with a replacement for any that are not UTF-8. */
    String lenientText(int from, int to) {
        return new String(bytes, from, to - from, StandardCharsets.UTF_8);
    }

    /** Returns the text, or throws a {@link Fault} if it is not UTF-8. */
    String text() {
        String text = lenientText(0, size);
        try {
            // The strict decoder is slower, and is needed only if something may have been replaced.
            if (text.indexOf(REPLACEMENT) >= 0) {
                StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, 0, size));
            }
            return text;
        } catch (CharacterCodingException e) {
            throw new Fault("must be text in UTF-8");
        }
    }
}
