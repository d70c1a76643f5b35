package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import com.fasterxml.jackson.databind.JsonNode;

/**
 * A subtype that this version of the package does not know.
 *
 * @param rawJson The JSON as received, which is sent back.
 */
public record OtherAnimal(
        String name,
        JsonNode rawJson) implements Animal {

    /** Converts {@code OtherAnimal} to and from JSON. */
    public static final Codec<OtherAnimal> CODEC = Shapes.struct(OtherAnimal.class, fields -> {
        fields.field("name", Shapes.STRING);
        fields.raw();
    });

    /** Creates a value from all its fields, none of which may be null. */
    public OtherAnimal {
        Values.require(name, "name");
        Values.require(rawJson, "rawJson");
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
        return visitor.visitOtherAnimal(this);
    }

    @Override
    public String toString() {
        return Shapes.print(CODEC, this);
    }
}
