package api.desk;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Optional;

public record Past(
        List<Change> changes,
        Optional<Counts> counts) {

    /** Converts {@code desk.Past} to and from JSON. */
    public static final Codec<Past> CODEC = Shapes.struct(Past.class, fields -> {
        fields.field("changes", Shapes.list(Change.CODEC));
        fields.field("counts", Shapes.nullable(Counts.CODEC));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Past {
        changes = Values.copy(changes, "changes");
        Values.require(counts, "counts");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Past(List<Change> changes) {
        this(
                changes,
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
        private final Draft<Past> draft;

        private Builder(Past start) {
            draft = new Draft<Past>(CODEC, start);
        }

        /** Sets {@link Past#changes()}, which is required. */
        public Builder changes(List<Change> value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Past#counts()}. */
        public Builder counts(Counts value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Past build() {
            return draft.build();
        }
    }
}
