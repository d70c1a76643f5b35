package api.cycleb;

import api.cyclec.End;
import api.runtime.Codec;
import api.runtime.Shapes;
import java.util.List;

/** An alias: its values have the type that {@link #CODEC} converts. */
public final class Ends {
    /** Converts {@code cycle_b.Ends} to and from JSON, with the alias's constraints. */
    public static final Codec<List<End>> CODEC = Shapes.alias(
            () -> Shapes.list(End.CODEC));

    private Ends() {}
}
