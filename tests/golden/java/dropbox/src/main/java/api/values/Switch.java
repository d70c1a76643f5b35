package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

public enum Switch {
    ON,
    OFF;

    /** Converts {@code values.Switch} to and from JSON. */
    public static final Codec<Switch> CODEC = Shapes.union("state", tags -> {
        tags.bare("on", ON);
        tags.bare("OFF", OFF);
    });
}
