package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;

public enum Priority {
    LOW(1L),
    HIGH(2L);

    /** Converts {@code desk.Priority} to and from JSON. */
    public static final Codec<Priority> CODEC = Shapes.enumeration(Shapes.INT64, value -> value.value(), tags -> {
        tags.member(LOW);
        tags.member(HIGH);
    });

    private final long value;

    Priority(long value) {
        this.value = value;
    }

    /** Returns the member that is sent as {@code value}, or else throws {@code IllegalArgumentException}. */
    public static Priority of(long value) {
        return Shapes.enumOf(CODEC, value);
    }

    /** Returns the value as it is sent. */
    public long value() {
        return value;
    }

    @Override
    public String toString() {
        return String.valueOf(value);
    }
}
