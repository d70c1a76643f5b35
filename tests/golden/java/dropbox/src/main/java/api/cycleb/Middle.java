package api.cycleb;

import api.cyclea.Mode;
import api.cyclea.Start;
import api.cyclec.End;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import api.values.Point;
import java.util.Optional;

/**
 * @param mode Defaults to <code>{".tag":"fast"}</code>.
 */
public record Middle(
        Optional<Start> start,
        Optional<Mode> mode,
        Optional<Point> point,
        int depth) {

    /** Converts {@code cycle_b.Middle} to and from JSON. */
    public static final Codec<Middle> CODEC = Shapes.struct(Middle.class, fields -> {
        fields.field("start", Shapes.nullable(Start.CODEC));
        fields.defaulted("mode", Mode.CODEC, "{\".tag\":\"fast\"}");
        fields.field("point", Shapes.nullable(Point.CODEC));
        fields.field("depth", Shapes.INT32);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Middle {
        Values.require(start, "start");
        Values.require(mode, "mode");
        Values.require(point, "point");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Middle(int depth) {
        this(
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                depth);
    }

    /** Returns {@link #mode()}, or its default if it is unset. */
    public Mode modeOrDefault() {
        return Shapes.orDefault(CODEC, this, 1);
    }

    /** Converts this value to its parent struct, keeping only the inherited fields. */
    public End toParent() {
        return Shapes.toParent(CODEC, this, End.CODEC);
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
        private final Draft<Middle> draft;

        private Builder(Middle start) {
            draft = new Draft<Middle>(CODEC, start);
        }

        /** Sets {@link Middle#start()}. */
        public Builder start(Start value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Middle#mode()}. */
        public Builder mode(Mode value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Middle#point()}. */
        public Builder point(Point value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Middle#depth()}, which is required. */
        public Builder depth(int value) {
            draft.set(3, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Middle build() {
            return draft.build();
        }
    }
}
