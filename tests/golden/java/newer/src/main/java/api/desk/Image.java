package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;

public record Image(
        String url) implements Part {

    /** Converts {@code desk.Image} to and from JSON. */
    public static final Codec<Image> CODEC = Shapes.struct(Image.class, fields -> {
        fields.constant("type", Shapes.constant("\"image\""));
        fields.field("url", Shapes.STRING);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Image {
        Values.require(url, "url");
    }

    /** Always {@code "image"}. */
    public String type() {
        return "image";
    }

    @Override
    public <R> R accept(Part.Visitor<R> visitor) {
        return visitor.visitImage(this);
    }
}
