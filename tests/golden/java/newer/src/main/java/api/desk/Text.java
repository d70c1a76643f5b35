package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;

public record Text(
        String text) implements Part {

    /** Converts {@code desk.Text} to and from JSON. */
    public static final Codec<Text> CODEC = Shapes.struct(Text.class, fields -> {
        fields.constant("type", Shapes.constant("\"text\""));
        fields.field("text", Shapes.STRING);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Text {
        Values.require(text, "text");
    }

    /** Always {@code "text"}. */
    public String type() {
        return "text";
    }

    @Override
    public <R> R accept(Part.Visitor<R> visitor) {
        return visitor.visitText(this);
    }
}
