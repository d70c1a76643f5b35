package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigInteger;

public record ClosedEvent(
        BigInteger id) {

    /** Converts {@code desk.ClosedEvent} to and from JSON. */
    public static final Codec<ClosedEvent> CODEC = Shapes.struct(ClosedEvent.class, fields -> {
        fields.constant("type", Shapes.constant("\"ticket.closed\""));
        fields.field("id", Shapes.UINT64);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public ClosedEvent {
        Values.require(id, "id");
    }

    /** Always {@code "ticket.closed"}. */
    public String type() {
        return "ticket.closed";
    }
}
