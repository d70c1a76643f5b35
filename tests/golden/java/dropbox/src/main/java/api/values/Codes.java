package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import java.util.List;

/** An alias: its values have the type that {@link #CODEC} converts. */
public final class Codes {
    /** Converts {@code values.Codes} to and from JSON, with the alias's constraints. */
    public static final Codec<List<String>> CODEC = Shapes.alias(
            () -> Shapes.constrained(Shapes.list(Code.CODEC), new Shapes.Constraints().minItems(1).maxItems(3)));

    private Codes() {}
}
