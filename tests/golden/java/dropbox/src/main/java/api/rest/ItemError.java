package api.rest;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import com.fasterxml.jackson.databind.JsonNode;

public sealed interface ItemError {
    /** Converts {@code rest.ItemError} to and from JSON. */
    Codec<ItemError> CODEC = Shapes.union(".tag", tags -> {
        tags.bare("not_found", new NotFound());
        tags.nested("conflict", Conflict.class, Shapes.STRING);
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record NotFound() implements ItemError {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitNotFound(this);
        }
    }

    record Conflict(String value) implements ItemError {
        public Conflict {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitConflict(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements ItemError {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitNotFound(NotFound tag);
        R visitConflict(Conflict tag);
        R visitOther(Other tag);
    }
}
