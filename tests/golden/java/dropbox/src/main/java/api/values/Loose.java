package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;

public sealed interface Loose {
    /** Converts {@code values.Loose} to and from JSON. */
    Codec<Loose> CODEC = Shapes.untagged(tags -> {
        tags.bare("nothing", new Nothing());
        tags.nested("number", Number.class, Shapes.INT64);
        tags.nested("point", Point.class, api.values.Point.CODEC);
        tags.nested("many", Many.class, Shapes.list(Loose.CODEC));
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record Nothing() implements Loose {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitNothing(this);
        }
    }

    record Number(long value) implements Loose {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitNumber(this);
        }
    }

    record Point(api.values.Point value) implements Loose {
        public Point {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitPoint(this);
        }
    }

    record Many(List<Loose> value) implements Loose {
        public Many {
            value = Values.copy(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitMany(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitNothing(Nothing tag);
        R visitNumber(Number tag);
        R visitPoint(Point tag);
        R visitMany(Many tag);
    }
}
