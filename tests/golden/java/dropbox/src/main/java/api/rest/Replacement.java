package api.rest;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import api.values.Point;
import java.math.BigInteger;

public record Replacement(
        BigInteger id,
        Point point) {

    /** Converts {@code rest.Replacement} to and from JSON. */
    public static final Codec<Replacement> CODEC = Shapes.struct(Replacement.class, fields -> {
        fields.field("id", Shapes.UINT64);
        fields.field("point", Point.CODEC);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Replacement {
        Values.require(id, "id");
        Values.require(point, "point");
    }
}
