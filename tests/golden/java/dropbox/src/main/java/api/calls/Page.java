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

    /** Takes every field, and no null. */
    public Page {
        points = Values.copy(points, "points");
        Values.require(nextCursor, "nextCursor");
    }

    /** Takes the required fields, and leaves the others unset. */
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

    /** Sets the fields by name. A null unsets one. */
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

        /** Returns the value, or throws {@code IllegalStateException} if a required field is unset. */
        public Page build() {
            return draft.build();
        }
    }
}
