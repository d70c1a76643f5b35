package api.store;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Optional;

/** Has two lists, so it has pages but no items. */
public record ChangePage(
        List<Entry> added,
        List<String> removed,
        Optional<String> cursor) {

    /** Converts {@code store.ChangePage} to and from JSON. */
    public static final Codec<ChangePage> CODEC = Shapes.struct(ChangePage.class, fields -> {
        fields.field("added", Shapes.list(Entry.CODEC));
        fields.field("removed", Shapes.list(Shapes.STRING));
        fields.field("cursor", Shapes.nullable(Shapes.STRING));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public ChangePage {
        added = Values.copy(added, "added");
        removed = Values.copy(removed, "removed");
        Values.require(cursor, "cursor");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public ChangePage(List<Entry> added, List<String> removed) {
        this(
                added,
                removed,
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
        private final Draft<ChangePage> draft;

        private Builder(ChangePage start) {
            draft = new Draft<ChangePage>(CODEC, start);
        }

        /** Sets {@link ChangePage#added()}, which is required. */
        public Builder added(List<Entry> value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link ChangePage#removed()}, which is required. */
        public Builder removed(List<String> value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link ChangePage#cursor()}. */
        public Builder cursor(String value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public ChangePage build() {
            return draft.build();
        }
    }
}
