package api.desk;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.HttpFile;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Map;
import java.util.Optional;

public record AttachArg(
        HttpFile file,
        Optional<Map<String, String>> labels,
        Optional<String> locale) {

    /** Converts {@code desk.AttachArg} to and from JSON. */
    public static final Codec<AttachArg> CODEC = Shapes.struct(AttachArg.class, fields -> {
        fields.field("file", Shapes.FILE);
        fields.field("labels", Shapes.nullable(Shapes.map(Shapes.STRING, Shapes.STRING)));
        fields.field("locale", Shapes.nullable(Shapes.STRING));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public AttachArg {
        Values.require(file, "file");
        labels = Values.copy(labels, "labels");
        Values.require(locale, "locale");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public AttachArg(HttpFile file) {
        this(
                file,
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
        private final Draft<AttachArg> draft;

        private Builder(AttachArg start) {
            draft = new Draft<AttachArg>(CODEC, start);
        }

        /** Sets {@link AttachArg#file()}, which is required. */
        public Builder file(HttpFile value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link AttachArg#labels()}. */
        public Builder labels(Map<String, String> value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link AttachArg#locale()}. */
        public Builder locale(String value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public AttachArg build() {
            return draft.build();
        }
    }
}
