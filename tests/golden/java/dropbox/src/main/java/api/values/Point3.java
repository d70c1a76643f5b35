package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

/**
 * @param y Defaults to {@code 0}.
 */
public record Point3(
        int x,
        Optional<Integer> y,
        Optional<Integer> z) {

    /** Converts {@code values.Point3} to and from JSON. */
    public static final Codec<Point3> CODEC = Shapes.struct(Point3.class, fields -> {
        fields.field("x", Shapes.INT32);
        fields.defaulted("y", Shapes.INT32, "0");
        fields.field("z", Shapes.nullable(Shapes.INT32));
        fields.closed();
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Point3 {
        Values.require(y, "y");
        Values.require(z, "z");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Point3(int x) {
        this(
                x,
                Optional.empty(),
                Optional.empty());
    }

    /** Returns {@link #y()}, or its default if it is unset. */
    public int yOrDefault() {
        return Shapes.orDefault(CODEC, this, 1);
    }

    /** Converts this value to its parent struct, keeping only the inherited fields. */
    public Point toParent() {
        return Shapes.toParent(CODEC, this, Point.CODEC);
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
        private final Draft<Point3> draft;

        private Builder(Point3 start) {
            draft = new Draft<Point3>(CODEC, start);
        }

        /** Sets {@link Point3#x()}, which is required. */
        public Builder x(int value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Point3#y()}. */
        public Builder y(int value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Point3#z()}. */
        public Builder z(int value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Point3 build() {
            return draft.build();
        }
    }
}
