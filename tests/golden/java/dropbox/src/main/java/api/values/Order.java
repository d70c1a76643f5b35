package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

public enum Order {
    NEWEST,
    OLDEST;

    /** Converts {@code values.Order} to and from JSON. */
    public static final Codec<Order> CODEC = Shapes.union(null, tags -> {
        tags.bare("newest", NEWEST);
        tags.bare("oldest", OLDEST);
    });
}
