package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;

/** An alias: its values have the type that {@link #CODEC} converts. */
public final class ErrorPage {
    /** Converts {@code desk.ErrorPage} to and from JSON, with the alias's constraints. */
    public static final Codec<String> CODEC = Shapes.alias(
            () -> Shapes.STRING);

    private ErrorPage() {}
}
