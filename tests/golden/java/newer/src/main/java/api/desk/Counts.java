package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigInteger;

public record Counts(
        BigInteger total) {

    /** Converts {@code desk.Counts} to and from JSON. */
    public static final Codec<Counts> CODEC = Shapes.struct(Counts.class, fields -> {
        fields.field("total", Shapes.UINT64);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Counts {
        Values.require(total, "total");
    }
}
