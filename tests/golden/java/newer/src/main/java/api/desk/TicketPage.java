package api.desk;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Optional;

public record TicketPage(
        List<Ticket> data,
        Optional<String> nextCursor) {

    /** Converts {@code desk.TicketPage} to and from JSON. */
    public static final Codec<TicketPage> CODEC = Shapes.struct(TicketPage.class, fields -> {
        fields.field("data", Shapes.list(Ticket.CODEC));
        fields.field("next_cursor", Shapes.nullable(Shapes.STRING));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public TicketPage {
        data = Values.copy(data, "data");
        Values.require(nextCursor, "nextCursor");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public TicketPage(List<Ticket> data) {
        this(
                data,
                Optional.empty());
    }

    /** Returns a builder with no field set. */
    public static Builder builder() {
        return new Builder(null);
    }

    /** Returns a builder that starts from this value. */
    public Builder toBuilder() {
        return new Builder(this);
    }

    /** Builds a value field by field. Passing null to a setter unsets the field. */
    public static final class Builder {
        private final Draft<TicketPage> draft;

        private Builder(TicketPage start) {
            draft = new Draft<TicketPage>(CODEC, start);
        }

        /** Sets {@link TicketPage#data()}, which is required. */
        public Builder data(List<Ticket> value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link TicketPage#nextCursor()}. */
        public Builder nextCursor(String value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public TicketPage build() {
            return draft.build();
        }
    }
}
