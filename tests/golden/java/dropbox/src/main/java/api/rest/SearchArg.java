package api.rest;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import api.values.Order;
import api.values.Size;
import java.math.BigInteger;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * @param exact Defaults to {@code false}.
 */
public record SearchArg(
        Optional<String> text,
        Optional<Boolean> exact,
        Optional<Order> order,
        Optional<Instant> since,
        Optional<List<BigInteger>> commas,
        Optional<List<String>> spaces,
        Optional<List<Double>> tabs,
        Optional<List<String>> pipes,
        Optional<List<Size>> repeated,
        Optional<Long> pageToken) {

    /** Converts {@code rest.SearchArg} to and from JSON. */
    public static final Codec<SearchArg> CODEC = Shapes.struct(SearchArg.class, fields -> {
        fields.field("text", Shapes.nullable(Shapes.STRING));
        fields.defaulted("exact", Shapes.BOOLEAN, "false");
        fields.field("order", Shapes.nullable(Order.CODEC));
        fields.field("since", Shapes.nullable(Shapes.timestamp("%Y-%m-%dT%H:%M:%SZ")));
        fields.field("commas", Shapes.nullable(Shapes.list(Shapes.UINT64)));
        fields.field("spaces", Shapes.nullable(Shapes.list(Shapes.STRING)));
        fields.field("tabs", Shapes.nullable(Shapes.list(Shapes.FLOAT64)));
        fields.field("pipes", Shapes.nullable(Shapes.list(Shapes.STRING)));
        fields.field("repeated", Shapes.nullable(Shapes.list(Size.CODEC)));
        fields.field("pageToken", Shapes.nullable(Shapes.UINT32));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public SearchArg {
        Values.require(text, "text");
        Values.require(exact, "exact");
        Values.require(order, "order");
        Values.require(since, "since");
        commas = Values.copy(commas, "commas");
        spaces = Values.copy(spaces, "spaces");
        tabs = Values.copy(tabs, "tabs");
        pipes = Values.copy(pipes, "pipes");
        repeated = Values.copy(repeated, "repeated");
        Values.require(pageToken, "pageToken");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public SearchArg() {
        this(
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty());
    }

    /** Returns {@link #exact()}, or its default if it is unset. */
    public boolean exactOrDefault() {
        return Shapes.orDefault(CODEC, this, 1);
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
        private final Draft<SearchArg> draft;

        private Builder(SearchArg start) {
            draft = new Draft<SearchArg>(CODEC, start);
        }

        /** Sets {@link SearchArg#text()}. */
        public Builder text(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link SearchArg#exact()}. */
        public Builder exact(boolean value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link SearchArg#order()}. */
        public Builder order(Order value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link SearchArg#since()}. */
        public Builder since(Instant value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link SearchArg#commas()}. */
        public Builder commas(List<BigInteger> value) {
            draft.set(4, value);
            return this;
        }

        /** Sets {@link SearchArg#spaces()}. */
        public Builder spaces(List<String> value) {
            draft.set(5, value);
            return this;
        }

        /** Sets {@link SearchArg#tabs()}. */
        public Builder tabs(List<Double> value) {
            draft.set(6, value);
            return this;
        }

        /** Sets {@link SearchArg#pipes()}. */
        public Builder pipes(List<String> value) {
            draft.set(7, value);
            return this;
        }

        /** Sets {@link SearchArg#repeated()}. */
        public Builder repeated(List<Size> value) {
            draft.set(8, value);
            return this;
        }

        /** Sets {@link SearchArg#pageToken()}. */
        public Builder pageToken(long value) {
            draft.set(9, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public SearchArg build() {
            return draft.build();
        }
    }
}
