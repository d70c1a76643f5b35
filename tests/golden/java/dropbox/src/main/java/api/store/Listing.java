package api.store;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;

public record Listing(
        List<Entry> entries,
        String cursor,
        boolean hasMore) {

    /** Converts {@code store.Listing} to and from JSON. */
    public static final Codec<Listing> CODEC = Shapes.struct(Listing.class, fields -> {
        fields.field("entries", Shapes.list(Entry.CODEC));
        fields.field("cursor", Shapes.STRING);
        fields.field("has_more", Shapes.BOOLEAN);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Listing {
        entries = Values.copy(entries, "entries");
        Values.require(cursor, "cursor");
    }
}
