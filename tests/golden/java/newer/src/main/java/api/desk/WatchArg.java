package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;

public record WatchArg() {

    /** Converts {@code desk.WatchArg} to and from JSON. */
    public static final Codec<WatchArg> CODEC = Shapes.struct(WatchArg.class, fields -> {
        fields.constant("stream", Shapes.constant("true"));
    });

    /** Always {@code true}. */
    public boolean stream() {
        return true;
    }
}
