package api.desk;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * @param createdAt Read-only: it is not sent.
 * @param id Read-only: it is not sent.
 * @param status Defaults to {@code "open"}.
 * @param labels Defaults to {@code []}.
 * @param passcode Write-only: a response does not have it.
 */
public record Ticket(
        Instant createdAt,
        long id,
        Optional<Status> status,
        Optional<Priority> priority,
        Content body,
        Optional<String> assignee,
        Optional<List<String>> labels,
        Optional<BigDecimal> refund,
        Optional<String> passcode,
        Optional<Double> hours) {

    /** Converts {@code desk.Ticket} to and from JSON. */
    public static final Codec<Ticket> CODEC = Shapes.struct(Ticket.class, fields -> {
        fields.field("created_at", Shapes.DATE_TIME);
        fields.readOnly();
        fields.placeholder(null);
        fields.field("id", Shapes.asString(Shapes.INT64));
        fields.readOnly();
        fields.placeholder(0L);
        fields.defaulted("status", Status.CODEC, "\"open\"");
        fields.field("priority", Shapes.nullable(Priority.CODEC));
        fields.field("body", Content.CODEC);
        fields.writeNull("assignee", Shapes.nullable(Shapes.STRING));
        fields.defaulted("labels", Shapes.list(Shapes.STRING), "[]");
        fields.field("refund", Shapes.nullable(Shapes.DECIMAL));
        fields.requiredInRequests("passcode", Shapes.STRING);
        fields.writeOnly();
        fields.field("hours", Shapes.nullable(Shapes.constrained(Shapes.FLOAT64, new Shapes.Constraints().above("0").multipleOf("0.25"))));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Ticket {
        Values.require(status, "status");
        Values.require(priority, "priority");
        Values.require(body, "body");
        Values.require(assignee, "assignee");
        labels = Values.copy(labels, "labels");
        Values.require(refund, "refund");
        Values.require(passcode, "passcode");
        Values.require(hours, "hours");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Ticket(Instant createdAt, long id, Content body, String passcode) {
        this(
                createdAt,
                id,
                Optional.empty(),
                Optional.empty(),
                body,
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.of(passcode),
                Optional.empty());
    }

    /** Returns {@link #status()}, or its default if it is unset. */
    public Status statusOrDefault() {
        return Shapes.orDefault(CODEC, this, 2);
    }

    /** Returns {@link #labels()}, or its default if it is unset. */
    public List<String> labelsOrDefault() {
        return Shapes.orDefault(CODEC, this, 6);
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
        private final Draft<Ticket> draft;

        private Builder(Ticket start) {
            draft = new Draft<Ticket>(CODEC, start);
        }

        /** Sets {@link Ticket#createdAt()}. */
        public Builder createdAt(Instant value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Ticket#id()}. */
        public Builder id(long value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Ticket#status()}. */
        public Builder status(Status value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Ticket#priority()}. */
        public Builder priority(Priority value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link Ticket#body()}, which is required. */
        public Builder body(Content value) {
            draft.set(4, value);
            return this;
        }

        /** Sets {@link Ticket#assignee()}. */
        public Builder assignee(String value) {
            draft.set(5, value);
            return this;
        }

        /** Sets {@link Ticket#labels()}. */
        public Builder labels(List<String> value) {
            draft.set(6, value);
            return this;
        }

        /** Sets {@link Ticket#refund()}. */
        public Builder refund(BigDecimal value) {
            draft.set(7, value);
            return this;
        }

        /** Sets {@link Ticket#passcode()}, which is required. */
        public Builder passcode(String value) {
            draft.set(8, value);
            return this;
        }

        /** Sets {@link Ticket#hours()}. */
        public Builder hours(double value) {
            draft.set(9, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Ticket build() {
            return draft.build();
        }
    }
}
