package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigInteger;

public sealed interface Change {
    /** Converts {@code desk.Change} to and from JSON. */
    Codec<Change> CODEC = Shapes.union(".tag", tags -> {
        tags.nested("closed", Closed.class, Shapes.UINT64);
        tags.bare("ping", new Ping());
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record Closed(BigInteger value) implements Change {
        public Closed {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitClosed(this);
        }
    }

    record Ping() implements Change {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitPing(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements Change {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitClosed(Closed tag);
        R visitPing(Ping tag);
        R visitOther(Other tag);
    }
}
