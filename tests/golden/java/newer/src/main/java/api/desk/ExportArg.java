package api.desk;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

/**
 * @param offset Defaults to {@code 0}.
 */
public record ExportArg(
        Optional<Long> offset) {

    /** Converts {@code desk.ExportArg} to and from JSON. */
    public static final Codec<ExportArg> CODEC = Shapes.struct(ExportArg.class, fields -> {
        fields.defaulted("offset", Shapes.UINT32, "0");
    });

    /** Creates a value from all its fields, none of which may be null. */
    public ExportArg {
        Values.require(offset, "offset");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public ExportArg() {
        this(
                Optional.empty());
    }

    /** Returns {@link #offset()}, or its default if it is unset. */
    public long offsetOrDefault() {
        return Shapes.orDefault(CODEC, this, 0);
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
        private final Draft<ExportArg> draft;

        private Builder(ExportArg start) {
            draft = new Draft<ExportArg>(CODEC, start);
        }

        /** Sets {@link ExportArg#offset()}. */
        public Builder offset(long value) {
            draft.set(0, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public ExportArg build() {
            return draft.build();
        }
    }
}
