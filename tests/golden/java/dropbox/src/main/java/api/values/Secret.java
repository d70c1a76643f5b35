package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

/** An alias: its values have the type that {@link #CODEC} converts. */
public final class Secret {
    /** Converts {@code values.Secret} to and from JSON, with the alias's constraints. */
    public static final Codec<String> CODEC = Shapes.alias(
            () -> Shapes.redacted(Shapes.STRING, new Shapes.Redaction()));

    private Secret() {}
}
