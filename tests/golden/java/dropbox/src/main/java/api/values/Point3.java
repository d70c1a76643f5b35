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

    /** Takes every field, and no null. */
    public Point3 {
        Values.require(y, "y");
        Values.require(z, "z");
    }

    /** Takes the required fields, and leaves the others unset. */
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

    /** Returns the fields that it inherits. */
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

    /** Sets the fields by name. A null unsets one. */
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

        /** Returns the value, or throws {@code IllegalStateException} if a required field is unset. */
        public Point3 build() {
            return draft.build();
        }
    }
}
