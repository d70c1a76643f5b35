package api.rest;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;

/**
 * @param hasMore Defaults to {@code false}.
 */
public record Found(
        List<String> names,
        Optional<Long> next,
        Optional<Boolean> hasMore,
        BigInteger total) {

    /** Converts {@code rest.Found} to and from JSON. */
    public static final Codec<Found> CODEC = Shapes.struct(Found.class, fields -> {
        fields.field("names", Shapes.list(Shapes.STRING));
        fields.field("next", Shapes.nullable(Shapes.UINT32));
        fields.defaulted("has_more", Shapes.BOOLEAN, "false");
        fields.field("total", Shapes.UINT64);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Found {
        names = Values.copy(names, "names");
        Values.require(next, "next");
        Values.require(hasMore, "hasMore");
        Values.require(total, "total");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Found(List<String> names, BigInteger total) {
        this(
                names,
                Optional.empty(),
                Optional.empty(),
                total);
    }

    /** Returns {@link #hasMore()}, or its default if it is unset. */
    public boolean hasMoreOrDefault() {
        return Shapes.orDefault(CODEC, this, 2);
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
        private final Draft<Found> draft;

        private Builder(Found start) {
            draft = new Draft<Found>(CODEC, start);
        }

        /** Sets {@link Found#names()}, which is required. */
        public Builder names(List<String> value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Found#next()}. */
        public Builder next(long value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Found#hasMore()}. */
        public Builder hasMore(boolean value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Found#total()}, which is required. */
        public Builder total(BigInteger value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link Found#total()} from a {@code long}. */
        public Builder total(long value) {
            return this.total(BigInteger.valueOf(value));
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Found build() {
            return draft.build();
        }
    }
}
