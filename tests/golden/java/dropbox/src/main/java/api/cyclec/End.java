package api.cyclec;

import api.cyclea.Mode;
import api.cyclea.Start;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import api.values.Point;
import java.util.Optional;

/**
 * @param mode Defaults to <code>{".tag":"fast"}</code>.
 */
public record End(
        Optional<Start> start,
        Optional<Mode> mode,
        Optional<Point> point) {

    /** Converts {@code cycle_c.End} to and from JSON. */
    public static final Codec<End> CODEC = Shapes.struct(End.class, fields -> {
        fields.field("start", Shapes.nullable(Start.CODEC));
        fields.defaulted("mode", Mode.CODEC, "{\".tag\":\"fast\"}");
        fields.field("point", Shapes.nullable(Point.CODEC));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public End {
        Values.require(start, "start");
        Values.require(mode, "mode");
        Values.require(point, "point");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public End() {
        this(
                Optional.empty(),
                Optional.empty(),
                Optional.empty());
    }

    /** Returns {@link #mode()}, or its default if it is unset. */
    public Mode modeOrDefault() {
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
        private final Draft<End> draft;

        private Builder(End start) {
            draft = new Draft<End>(CODEC, start);
        }

        /** Sets {@link End#start()}. */
        public Builder start(Start value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link End#mode()}. */
        public Builder mode(Mode value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link End#point()}. */
        public Builder point(Point value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public End build() {
            return draft.build();
        }
    }
}
