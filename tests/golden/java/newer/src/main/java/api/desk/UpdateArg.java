package api.desk;

import api.runtime.Clearable;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;

/**
 * @param passcode Write-only: a response does not have it.
 */
public record UpdateArg(
        long id,
        Clearable<Status> status,
        Clearable<Priority> priority,
        Optional<Content> body,
        Clearable<String> assignee,
        Clearable<List<String>> labels,
        Clearable<BigDecimal> refund,
        Optional<String> passcode,
        Clearable<Double> hours) {

    /** Converts {@code desk.UpdateArg} to and from JSON. */
    public static final Codec<UpdateArg> CODEC = Shapes.struct(UpdateArg.class, fields -> {
        fields.field("id", Shapes.INT64);
        fields.clearable("status", Shapes.nullable(Status.CODEC));
        fields.clearable("priority", Shapes.nullable(Priority.CODEC));
        fields.notNull("body", Shapes.nullable(Content.CODEC));
        fields.clearable("assignee", Shapes.nullable(Shapes.STRING));
        fields.clearable("labels", Shapes.nullable(Shapes.list(Shapes.STRING)));
        fields.clearable("refund", Shapes.nullable(Shapes.DECIMAL));
        fields.notNull("passcode", Shapes.nullable(Shapes.STRING));
        fields.writeOnly();
        fields.clearable("hours", Shapes.nullable(Shapes.constrained(Shapes.FLOAT64, new Shapes.Constraints().above("0").multipleOf("0.25"))));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public UpdateArg {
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
    public UpdateArg(long id) {
        this(
                id,
                Clearable.absent(),
                Clearable.absent(),
                Optional.empty(),
                Clearable.absent(),
                Clearable.absent(),
                Clearable.absent(),
                Optional.empty(),
                Clearable.absent());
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
        private final Draft<UpdateArg> draft;

        private Builder(UpdateArg start) {
            draft = new Draft<UpdateArg>(CODEC, start);
        }

        /** Sets {@link UpdateArg#id()}, which is required. */
        public Builder id(long value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link UpdateArg#status()}. */
        public Builder status(Status value) {
            draft.set(1, value);
            return this;
        }

        /** Clears {@link UpdateArg#status()}, which is then sent as {@code null}. */
        public Builder clearStatus() {
            draft.clear(1);
            return this;
        }

        /** Sets {@link UpdateArg#priority()}. */
        public Builder priority(Priority value) {
            draft.set(2, value);
            return this;
        }

        /** Clears {@link UpdateArg#priority()}, which is then sent as {@code null}. */
        public Builder clearPriority() {
            draft.clear(2);
            return this;
        }

        /** Sets {@link UpdateArg#body()}. */
        public Builder body(Content value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link UpdateArg#assignee()}. */
        public Builder assignee(String value) {
            draft.set(4, value);
            return this;
        }

        /** Clears {@link UpdateArg#assignee()}, which is then sent as {@code null}. */
        public Builder clearAssignee() {
            draft.clear(4);
            return this;
        }

        /** Sets {@link UpdateArg#labels()}. */
        public Builder labels(List<String> value) {
            draft.set(5, value);
            return this;
        }

        /** Clears {@link UpdateArg#labels()}, which is then sent as {@code null}. */
        public Builder clearLabels() {
            draft.clear(5);
            return this;
        }

        /** Sets {@link UpdateArg#refund()}. */
        public Builder refund(BigDecimal value) {
            draft.set(6, value);
            return this;
        }

        /** Clears {@link UpdateArg#refund()}, which is then sent as {@code null}. */
        public Builder clearRefund() {
            draft.clear(6);
            return this;
        }

        /** Sets {@link UpdateArg#passcode()}. */
        public Builder passcode(String value) {
            draft.set(7, value);
            return this;
        }

        /** Sets {@link UpdateArg#hours()}. */
        public Builder hours(double value) {
            draft.set(8, value);
            return this;
        }

        /** Clears {@link UpdateArg#hours()}, which is then sent as {@code null}. */
        public Builder clearHours() {
            draft.clear(8);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public UpdateArg build() {
            return draft.build();
        }
    }
}
