package api.desk;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import java.time.Instant;

/**
 * @param createdAt Read-only: it is not sent.
 */
public record Stamps(
        Instant createdAt) {

    /** Converts {@code desk.Stamps} to and from JSON. */
    public static final Codec<Stamps> CODEC = Shapes.struct(Stamps.class, fields -> {
        fields.field("created_at", Shapes.DATE_TIME);
        fields.readOnly();
        fields.placeholder(null);
    });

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
        private final Draft<Stamps> draft;

        private Builder(Stamps start) {
            draft = new Draft<Stamps>(CODEC, start);
        }

        /** Sets {@link Stamps#createdAt()}. */
        public Builder createdAt(Instant value) {
            draft.set(0, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Stamps build() {
            return draft.build();
        }
    }
}
