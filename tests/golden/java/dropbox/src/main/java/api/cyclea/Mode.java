package api.cyclea;

import api.runtime.Codec;
import api.runtime.Shapes;

public enum Mode {
    FAST,
    SLOW;

    /** Converts {@code cycle_a.Mode} to and from JSON. */
    public static final Codec<Mode> CODEC = Shapes.union(".tag", tags -> {
        tags.bare("fast", FAST);
        tags.bare("slow", SLOW);
    });
}
