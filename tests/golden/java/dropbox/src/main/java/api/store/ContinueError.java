package api.store;

import api.runtime.Codec;
import api.runtime.Shapes;

public enum ContinueError {
    RESET;

    /** Converts {@code store.ContinueError} to and from JSON. */
    public static final Codec<ContinueError> CODEC = Shapes.union(".tag", tags -> {
        tags.bare("reset", RESET);
    });
}
