package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

public record Bike(
        long gears) implements Vehicle {

    /** Converts {@code values.Bike} to and from JSON. */
    public static final Codec<Bike> CODEC = Shapes.struct(Bike.class, fields -> {
        fields.field("gears", Shapes.UINT32);
    });

    @Override
    public <R> R accept(Visitor<R> visitor) {
        return visitor.visitBike(this);
    }
}
