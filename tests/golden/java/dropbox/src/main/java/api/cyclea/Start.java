package api.cyclea;

import api.cycleb.Middle;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

public record Start(
        Optional<Middle> next) {

    /** Converts {@code cycle_a.Start} to and from JSON. */
    public static final Codec<Start> CODEC = Shapes.struct(Start.class, fields -> {
        fields.field("next", Shapes.nullable(Middle.CODEC));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Start {
        Values.require(next, "next");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Start() {
        this(
                Optional.empty());
    }

    /** Returns a builder with no field set. */
    public static Builder builder() {
        return new Builder(null);
    }

    /** Returns a builder that starts from this value. */
    public Builder toBuilder() {
        return new Builder(this);
    }

    /** Builds a value field by field. Passing null to a setter unsets the field. */
    public static final class Builder {
        private final Draft<Start> draft;

        private Builder(Start start) {
            draft = new Draft<Start>(CODEC, start);
        }

        /** Sets {@link Start#next()}. */
        public Builder next(Middle value) {
            draft.set(0, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Start build() {
            return draft.build();
        }
    }
}
