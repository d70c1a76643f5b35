package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import java.util.Optional;

/** An alias: its values have the type that {@link #CODEC} converts. */
public final class MaybeCode {
    /** Converts {@code values.MaybeCode} to and from JSON, with the alias's constraints. */
    public static final Codec<Optional<String>> CODEC = Shapes.alias(
            () -> Shapes.nullable(Code.CODEC));

    private MaybeCode() {}
}
