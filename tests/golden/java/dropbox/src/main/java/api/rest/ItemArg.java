package api.rest;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;

public record ItemArg(
        BigInteger id,
        Optional<List<String>> trace) {

    /** Converts {@code rest.ItemArg} to and from JSON. */
    public static final Codec<ItemArg> CODEC = Shapes.struct(ItemArg.class, fields -> {
        fields.field("id", Shapes.UINT64);
        fields.field("trace", Shapes.nullable(Shapes.list(Shapes.STRING)));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public ItemArg {
        Values.require(id, "id");
        trace = Values.copy(trace, "trace");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public ItemArg(BigInteger id) {
        this(
                id,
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
        private final Draft<ItemArg> draft;

        private Builder(ItemArg start) {
            draft = new Draft<ItemArg>(CODEC, start);
        }

        /** Sets {@link ItemArg#id()}, which is required. */
        public Builder id(BigInteger value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link ItemArg#id()} from a {@code long}. */
        public Builder id(long value) {
            return this.id(BigInteger.valueOf(value));
        }

        /** Sets {@link ItemArg#trace()}. */
        public Builder trace(List<String> value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public ItemArg build() {
            return draft.build();
        }
    }
}
