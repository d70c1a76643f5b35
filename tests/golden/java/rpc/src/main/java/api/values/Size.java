package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import com.fasterxml.jackson.databind.JsonNode;

public sealed interface Size {
    /** Converts {@code values.Size} to and from JSON. */
    Codec<Size> CODEC = Shapes.union(null, tags -> {
        tags.bare("small", new Small());
        tags.bare("large", new Large());
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record Small() implements Size {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitSmall(this);
        }
    }

    record Large() implements Size {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitLarge(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements Size {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitSmall(Small tag);
        R visitLarge(Large tag);
        R visitOther(Other tag);
    }
}
