package api.rest;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigInteger;

public record Stamp(
        BigInteger size) {

    /** Converts {@code rest.Stamp} to and from JSON. */
    public static final Codec<Stamp> CODEC = Shapes.struct(Stamp.class, fields -> {
        fields.field("size", Shapes.UINT64);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Stamp {
        Values.require(size, "size");
    }
}
