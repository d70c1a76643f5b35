package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import java.util.Optional;

/**
 * @param firstName <b>Preview:</b> this may still change, so production code should not rely on it.
 */
@SuppressWarnings("deprecation")
public record Renamed(
        String firstName,
        Optional<String> class_,
        Map<String, Integer> counts,
        Map<String, JsonNode> extra) {

    /** Converts {@code values.Renamed} to and from JSON. */
    public static final Codec<Renamed> CODEC = Shapes.struct(Renamed.class, fields -> {
        fields.field("firstName", Shapes.STRING);
        fields.field("@class", Shapes.nullable(Shapes.STRING));
        fields.extra("counts", Shapes.map(Shapes.constrained(Shapes.STRING, new Shapes.Constraints().pattern("n_.*").regex("^n_[^\\n]*\\z")), Shapes.INT32), Shapes.constrained(Shapes.STRING, new Shapes.Constraints().pattern("n_.*").regex("^n_[^\\n]*\\z")));
        fields.extra("extra", Shapes.map(Shapes.STRING, Shapes.ANY), null);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Renamed {
        Values.require(firstName, "firstName");
        Values.require(class_, "class_");
        counts = Values.copy(counts, "counts");
        extra = Values.copy(extra, "extra");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Renamed(String firstName) {
        this(
                firstName,
                Optional.empty(),
                Map.of(),
                Map.of());
    }

    @Deprecated
    public Optional<String> class_() {
        return class_;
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
        private final Draft<Renamed> draft;

        private Builder(Renamed start) {
            draft = new Draft<Renamed>(CODEC, start);
        }

        /** Sets {@link Renamed#firstName()}, which is required. */
        public Builder firstName(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Renamed#class_()}. */
        @Deprecated
        public Builder class_(String value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Renamed#counts()}. */
        public Builder counts(Map<String, Integer> value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Renamed#extra()}. */
        public Builder extra(Map<String, JsonNode> value) {
            draft.set(3, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Renamed build() {
            return draft.build();
        }
    }
}
