package api.rest;

import api.runtime.Bytes;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Optional;

public record AttachArg(
        String caption,
        Bytes photo,
        Optional<List<Bytes>> thumbnails) {

    /** Converts {@code rest.AttachArg} to and from JSON. */
    public static final Codec<AttachArg> CODEC = Shapes.struct(AttachArg.class, fields -> {
        fields.field("caption", Shapes.STRING);
        fields.field("photo", Shapes.BYTES);
        fields.field("thumbnails", Shapes.nullable(Shapes.list(Shapes.BYTES)));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public AttachArg {
        Values.require(caption, "caption");
        Values.require(photo, "photo");
        thumbnails = Values.copy(thumbnails, "thumbnails");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public AttachArg(String caption, Bytes photo) {
        this(
                caption,
                photo,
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
        private final Draft<AttachArg> draft;

        private Builder(AttachArg start) {
            draft = new Draft<AttachArg>(CODEC, start);
        }

        /** Sets {@link AttachArg#caption()}, which is required. */
        public Builder caption(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link AttachArg#photo()}, which is required. */
        public Builder photo(Bytes value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link AttachArg#thumbnails()}. */
        public Builder thumbnails(List<Bytes> value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public AttachArg build() {
            return draft.build();
        }
    }
}
