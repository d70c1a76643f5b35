package api.rest;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

public record CreateArg(
        String shelfName,
        Optional<Boolean> dryRun,
        String name) {

    /** Converts {@code rest.CreateArg} to and from JSON. */
    public static final Codec<CreateArg> CODEC = Shapes.struct(CreateArg.class, fields -> {
        fields.field("shelf", Shapes.STRING);
        fields.field("dry_run", Shapes.nullable(Shapes.BOOLEAN));
        fields.field("name", Shapes.STRING);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public CreateArg {
        Values.require(shelfName, "shelfName");
        Values.require(dryRun, "dryRun");
        Values.require(name, "name");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public CreateArg(String shelfName, String name) {
        this(
                shelfName,
                Optional.empty(),
                name);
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
        private final Draft<CreateArg> draft;

        private Builder(CreateArg start) {
            draft = new Draft<CreateArg>(CODEC, start);
        }

        /** Sets {@link CreateArg#shelfName()}, which is required. */
        public Builder shelfName(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link CreateArg#dryRun()}. */
        public Builder dryRun(boolean value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link CreateArg#name()}, which is required. */
        public Builder name(String value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public CreateArg build() {
            return draft.build();
        }
    }
}
