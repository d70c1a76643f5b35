package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;

/** An open union with each kind of tag. */
@SuppressWarnings("deprecation")
public sealed interface Move {
    /** Converts {@code values.Move} to and from JSON. */
    Codec<Move> CODEC = Shapes.union(".tag", tags -> {
        tags.bare("stop", new Stop());
        tags.nested("wait", Wait.class, Shapes.redacted(Shapes.constrained(Shapes.UINT32, new Shapes.Constraints().maxValue(60)), new Shapes.Redaction().hash()));
        tags.nested("note", Note.class, Shapes.nullable(Shapes.STRING));
        tags.flat("go", Go.class, Point.CODEC);
        tags.flat("maybe_go", MaybeGo.class, Shapes.nullable(Point.CODEC));
        tags.nested("ride", Ride.class, Animal.CODEC);
        tags.nested("repeat", Repeat.class, Move.CODEC);
        tags.nested("visit", Visit.class, Codes.CODEC);
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    /** A tag's doc. */
    record Stop() implements Move {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitStop(this);
        }
    }

    record Wait(long value) implements Move {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitWait(this);
        }

        @Override
        public String toString() {
            return Shapes.print(CODEC, this);
        }
    }

    @Deprecated
    record Note(Optional<String> value) implements Move {
        public Note {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitNote(this);
        }
    }

    record Go(Point value) implements Move {
        public Go {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitGo(this);
        }
    }

    record MaybeGo(Optional<Point> value) implements Move {
        public MaybeGo {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitMaybeGo(this);
        }
    }

    record Ride(Animal value) implements Move {
        public Ride {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitRide(this);
        }
    }

    record Repeat(Move value) implements Move {
        public Repeat {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitRepeat(this);
        }
    }

    /** See {@link Codes}. */
    record Visit(List<String> value) implements Move {
        public Visit {
            value = Values.copy(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitVisit(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements Move {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitStop(Stop tag);
        R visitWait(Wait tag);
        R visitNote(Note tag);
        R visitGo(Go tag);
        R visitMaybeGo(MaybeGo tag);
        R visitRide(Ride tag);
        R visitRepeat(Repeat tag);
        R visitVisit(Visit tag);
        R visitOther(Other tag);
    }
}
