package api.store;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;

public record Entry(
        String path) {

    /** Converts {@code store.Entry} to and from JSON. */
    public static final Codec<Entry> CODEC = Shapes.struct(Entry.class, fields -> {
        fields.field("path", Shapes.STRING);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Entry {
        Values.require(path, "path");
    }
}
