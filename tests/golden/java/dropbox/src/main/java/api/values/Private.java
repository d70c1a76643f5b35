package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Optional;

/**
 * Redacted and permission-only fields.
 *
 * @param key See {@link Secret}.
 */
public record Private(
        String key,
        String email,
        Optional<List<Long>> pins) {

    /** Converts {@code values.Private} to and from JSON. */
    public static final Codec<Private> CODEC = Shapes.struct(Private.class, fields -> {
        fields.field("key", Secret.CODEC);
        fields.field("email", Shapes.redacted(Shapes.STRING, new Shapes.Redaction().regex("^([^\\n])[^\\n]*(@[^\\n]*)(?=\\n?\\z)").groups(1, 2)));
        fields.field("pins", Shapes.redacted(Shapes.nullable(Shapes.list(Shapes.UINT32)), new Shapes.Redaction().hash()));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Private {
        Values.require(key, "key");
        Values.require(email, "email");
        pins = Values.copy(pins, "pins");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Private(String key, String email) {
        this(
                key,
                email,
                Optional.empty());
    }

    @Override
    public String toString() {
        return Shapes.print(CODEC, this);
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
        private final Draft<Private> draft;

        private Builder(Private start) {
            draft = new Draft<Private>(CODEC, start);
        }

        /** Sets {@link Private#key()}, which is required. */
        public Builder key(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Private#email()}, which is required. */
        public Builder email(String value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Private#pins()}. */
        public Builder pins(List<Long> value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Private build() {
            return draft.build();
        }
    }
}
