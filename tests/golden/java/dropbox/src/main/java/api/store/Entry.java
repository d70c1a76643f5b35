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

    /** Takes every field, and no null. */
    public Entry {
        Values.require(path, "path");
    }
}
