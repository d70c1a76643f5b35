package api.store;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;

public record Cursor(
        String cursor) {

    /** Converts {@code store.Cursor} to and from JSON. */
    public static final Codec<Cursor> CODEC = Shapes.struct(Cursor.class, fields -> {
        fields.field("cursor", Shapes.STRING);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Cursor {
        Values.require(cursor, "cursor");
    }
}
