package api.store;

import api.runtime.Codec;
import api.runtime.Shapes;
import com.fasterxml.jackson.databind.JsonNode;

public sealed interface StoreError {
    /** Converts {@code store.StoreError} to and from JSON. */
    Codec<StoreError> CODEC = Shapes.union(".tag", tags -> {
        tags.bare("not_found", new NotFound());
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record NotFound() implements StoreError {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitNotFound(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements StoreError {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitNotFound(NotFound tag);
        R visitOther(Other tag);
    }
}
