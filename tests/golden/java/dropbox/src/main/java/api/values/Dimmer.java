package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import com.fasterxml.jackson.databind.JsonNode;

@Deprecated
@SuppressWarnings("deprecation")
public sealed interface Dimmer {
    /** Converts {@code values.Dimmer} to and from JSON. */
    Codec<Dimmer> CODEC = Shapes.union("state", tags -> {
        tags.bare("on", new On());
        tags.bare("OFF", new Off());
        tags.nested("dimmed", Dimmed.class, Shapes.constrained(Shapes.FLOAT64, new Shapes.Constraints().minFloat(-3.40282e38).maxFloat(3.40282e38)));
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record On() implements Dimmer {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOn(this);
        }
    }

    record Off() implements Dimmer {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOff(this);
        }
    }

    record Dimmed(double value) implements Dimmer {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitDimmed(this);
        }
    }

    /**
     * A tag that this version of the package does not know. It keeps the JSON as received, which is
     * sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements Dimmer {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitOn(On tag);
        R visitOff(Off tag);
        R visitDimmed(Dimmed tag);
        R visitOther(Other tag);
    }
}
