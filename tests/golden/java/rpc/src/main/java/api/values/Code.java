package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

/**
 * An alias with constraints.
 *
 * <p>An alias: its values have the type that {@link #CODEC} converts.
 */
public final class Code {
    /** Converts {@code values.Code} to and from JSON, with the alias's constraints. */
    public static final Codec<String> CODEC = Shapes.alias(
            () -> Shapes.hinted(Shapes.constrained(Shapes.STRING, new Shapes.Constraints().minLength(2).maxLength(6).pattern("[A-Z]+\\d?").regex("^[A-Z]+[\\p{Nd}]?\\z")), "An alias with constraints"));

    private Code() {}
}
