package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The constraints that `schema` adds, and a pattern that some languages cannot check.
 *
 * @param email Read-only: it is not sent.
 */
public record Constrained(
        Optional<Integer> even,
        Optional<Double> between,
        Optional<List<String>> distinct,
        Optional<Map<String, Integer>> few,
        Optional<String> email,
        Optional<String> bracketed) {

    /** Converts {@code values.Constrained} to and from JSON. */
    public static final Codec<Constrained> CODEC = Shapes.struct(Constrained.class, fields -> {
        fields.field("even", Shapes.nullable(Shapes.constrained(Shapes.INT32, new Shapes.Constraints().multipleOf("2"))));
        fields.field("between", Shapes.nullable(Shapes.constrained(Shapes.FLOAT64, new Shapes.Constraints().above("0").below("1"))));
        fields.field("distinct", Shapes.nullable(Shapes.constrained(Shapes.list(Shapes.STRING), new Shapes.Constraints().unique())));
        fields.field("few", Shapes.nullable(Shapes.constrained(Shapes.map(Shapes.STRING, Shapes.INT32), new Shapes.Constraints().minEntries(1).maxEntries(2))));
        fields.field("email", Shapes.nullable(Shapes.STRING));
        fields.readOnly();
        fields.field("bracketed", Shapes.nullable(Shapes.constrained(Shapes.STRING, new Shapes.Constraints().pattern("(<)?a(?(1)>)"))));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Constrained {
        Values.require(even, "even");
        Values.require(between, "between");
        distinct = Values.copy(distinct, "distinct");
        few = Values.copy(few, "few");
        Values.require(email, "email");
        Values.require(bracketed, "bracketed");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Constrained() {
        this(
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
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
        private final Draft<Constrained> draft;

        private Builder(Constrained start) {
            draft = new Draft<Constrained>(CODEC, start);
        }

        /** Sets {@link Constrained#even()}. */
        public Builder even(int value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Constrained#between()}. */
        public Builder between(double value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Constrained#distinct()}. */
        public Builder distinct(List<String> value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Constrained#few()}. */
        public Builder few(Map<String, Integer> value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link Constrained#email()}. */
        public Builder email(String value) {
            draft.set(4, value);
            return this;
        }

        /** Sets {@link Constrained#bracketed()}. */
        public Builder bracketed(String value) {
            draft.set(5, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Constrained build() {
            return draft.build();
        }
    }
}
