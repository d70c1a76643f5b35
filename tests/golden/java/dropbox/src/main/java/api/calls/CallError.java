package api.calls;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import api.values.Point;
import com.fasterxml.jackson.databind.JsonNode;

public sealed interface CallError {
    /** Converts {@code calls.CallError} to and from JSON. */
    Codec<CallError> CODEC = Shapes.union(".tag", tags -> {
        tags.bare("missing", new Missing());
        tags.flat("moved", Moved.class, Point.CODEC);
        tags.nested("locked", Locked.class, Shapes.STRING);
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record Missing() implements CallError {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitMissing(this);
        }
    }

    record Moved(Point value) implements CallError {
        public Moved {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitMoved(this);
        }
    }

    record Locked(String value) implements CallError {
        public Locked {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitLocked(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements CallError {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitMissing(Missing tag);
        R visitMoved(Moved tag);
        R visitLocked(Locked tag);
        R visitOther(Other tag);
    }
}
