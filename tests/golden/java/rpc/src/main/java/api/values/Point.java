package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

/**
 * @param y Defaults to {@code 0}.
 */
public record Point(
        int x,
        Optional<Integer> y) {

    /** Converts {@code values.Point} to and from JSON. */
    public static final Codec<Point> CODEC = Shapes.struct(Point.class, fields -> {
        fields.field("x", Shapes.INT32);
        fields.defaulted("y", Shapes.INT32, "0");
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Point {
        Values.require(y, "y");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Point(int x) {
        this(
                x,
                Optional.empty());
    }

    /** Returns {@link #y()}, or its default if it is unset. */
    public int yOrDefault() {
        return Shapes.orDefault(CODEC, this, 1);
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
        private final Draft<Point> draft;

        private Builder(Point start) {
            draft = new Draft<Point>(CODEC, start);
        }

        /** Sets {@link Point#x()}, which is required. */
        public Builder x(int value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Point#y()}. */
        public Builder y(int value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Point build() {
            return draft.build();
        }
    }
}
