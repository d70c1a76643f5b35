package api.desk;

import api.runtime.ApiStream;
import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.StreamShapes;
import api.runtime.Values;
import java.math.BigInteger;

public record Exported(
        BigInteger count,
        ApiStream<Change> changes) {

    /** Converts {@code desk.Exported} to and from JSON. */
    public static final Codec<Exported> CODEC = Shapes.struct(Exported.class, fields -> {
        fields.field("count", Shapes.UINT64);
        fields.field("changes", StreamShapes.of(Change.CODEC));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Exported {
        Values.require(count, "count");
        Values.require(changes, "changes");
    }
}
