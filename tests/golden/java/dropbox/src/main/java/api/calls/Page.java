package api.calls;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import api.values.Point;
import java.util.List;
import java.util.Optional;

public record Page(
        List<Point> points,
        Optional<String> nextCursor) {

    /** Converts {@code calls.Page} to and from JSON. */
    public static final Codec<Page> CODEC = Shapes.struct(Page.class, fields -> {
        fields.field("points", Shapes.list(Point.CODEC));
        fields.field("next_cursor", Shapes.nullable(Shapes.STRING));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Page {
        points = Values.copy(points, "points");
        Values.require(nextCursor, "nextCursor");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Page(List<Point> points) {
        this(
                points,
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
        private final Draft<Page> draft;

        private Builder(Page start) {
            draft = new Draft<Page>(CODEC, start);
        }

        /** Sets {@link Page#points()}, which is required. */
        public Builder points(List<Point> value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Page#nextCursor()}. */
        public Builder nextCursor(String value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Page build() {
            return draft.build();
        }
    }
}
