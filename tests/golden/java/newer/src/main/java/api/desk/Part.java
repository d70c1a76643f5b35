package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import com.fasterxml.jackson.databind.JsonNode;

public sealed interface Part permits Text, Image, Part.Other {
    /** Converts {@code desk.Part} to and from JSON. */
    Codec<Part> CODEC = Shapes.choice(tags -> {
        tags.discriminator("type");
        tags.direct("text", Text.class, Text.CODEC);
        tags.kinds(Shapes.Kind.OBJECT);
        tags.marker(new Shapes.Marker().key("type").json("\"text\""));
        tags.direct("image", Image.class, Image.CODEC);
        tags.kinds(Shapes.Kind.OBJECT);
        tags.marker(new Shapes.Marker().key("type").json("\"image\""));
        tags.other(Other.class);
    });

    /** Calls the visitor's method for this member. */
    <R> R accept(Visitor<R> visitor);

    /**
     * A member that this version of the package does not know. It keeps the JSON as received, which
     * is sent back when the value is encoded.
     */
    record Other(JsonNode rawJson) implements Part {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitOther(this);
        }
    }

    /** Handles every member. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitText(Text value);
        R visitImage(Image value);
        R visitOther(Other value);
    }
}
