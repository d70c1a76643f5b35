package api.rest;

import api.runtime.Bytes;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

public record Blob(
        Optional<String> etag,
        Bytes content) {

    /** Converts {@code rest.Blob} to and from JSON. */
    public static final Codec<Blob> CODEC = Shapes.struct(Blob.class, fields -> {
        fields.field("etag", Shapes.nullable(Shapes.STRING));
        fields.field("content", Shapes.BYTES);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Blob {
        Values.require(etag, "etag");
        Values.require(content, "content");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Blob(Bytes content) {
        this(
                Optional.empty(),
                content);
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
        private final Draft<Blob> draft;

        private Builder(Blob start) {
            draft = new Draft<Blob>(CODEC, start);
        }

        /** Sets {@link Blob#etag()}. */
        public Builder etag(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Blob#content()}, which is required. */
        public Builder content(Bytes value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Blob build() {
            return draft.build();
        }
    }
}
