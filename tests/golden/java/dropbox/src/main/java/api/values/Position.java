package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

/** An alias: its values have the type that {@link #CODEC} converts. */
@Deprecated
@SuppressWarnings("deprecation")
public final class Position {
    /** Converts {@code values.Position} to and from JSON, with the alias's constraints. */
    public static final Codec<Point> CODEC = Shapes.alias(
            () -> Point.CODEC);

    private Position() {}
}
