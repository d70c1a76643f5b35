package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;

public sealed interface Problem {
    /** Converts {@code desk.Problem} to and from JSON. */
    Codec<Problem> CODEC = Shapes.union(".tag", tags -> {
        tags.nested("failed", Failed.class, ErrorPage.CODEC);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    /** See {@link ErrorPage}. */
    record Failed(String value) implements Problem {
        public Failed {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitFailed(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitFailed(Failed tag);
    }
}
