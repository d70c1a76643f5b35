package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

/**
 * Has no fields.
 *
 * <p><b>Preview:</b> this may still change, so production code should not rely on it.
 */
public record Empty() {

    /** Converts {@code values.Empty} to and from JSON. */
    public static final Codec<Empty> CODEC = Shapes.struct(Empty.class);
}
