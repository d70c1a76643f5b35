package api.calls;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

public record ListArg(
        String prefix,
        Optional<String> cursor) {

    /** Converts {@code calls.ListArg} to and from JSON. */
    public static final Codec<ListArg> CODEC = Shapes.struct(ListArg.class, fields -> {
        fields.field("prefix", Shapes.STRING);
        fields.field("cursor", Shapes.nullable(Shapes.STRING));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public ListArg {
        Values.require(prefix, "prefix");
        Values.require(cursor, "cursor");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public ListArg(String prefix) {
        this(
                prefix,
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
        private final Draft<ListArg> draft;

        private Builder(ListArg start) {
            draft = new Draft<ListArg>(CODEC, start);
        }

        /** Sets {@link ListArg#prefix()}, which is required. */
        public Builder prefix(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link ListArg#cursor()}. */
        public Builder cursor(String value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public ListArg build() {
            return draft.build();
        }
    }
}
