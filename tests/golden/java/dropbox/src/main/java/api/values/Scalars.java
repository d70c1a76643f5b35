package api.values;

import api.runtime.Bytes;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;

/**
 * One field of each primitive type. The doc refers to {@link Point}, {@link Point#x()}, {@link Scalars#flag()},
 * {@code null} and <a href="https://example.com/page">a page</a>.
 *
 * <p>A second paragraph has `code`, "quotes", &lt;b&gt;markup&lt;/b&gt;, &#42;/ and &#233;.
 *
 * @param flag A field's doc.
 */
public record Scalars(
        boolean flag,
        Bytes blob,
        int small,
        long count,
        long wide,
        BigInteger huge,
        double ratio,
        double share,
        Instant day,
        String id,
        LocalDate date,
        Instant moment,
        JsonNode anything) {

    /** Converts {@code values.Scalars} to and from JSON. */
    public static final Codec<Scalars> CODEC = Shapes.struct(Scalars.class, fields -> {
        fields.field("flag", Shapes.BOOLEAN);
        fields.field("blob", Shapes.BYTES);
        fields.field("small", Shapes.constrained(Shapes.INT32, new Shapes.Constraints().minValue(-5).maxValue(5)));
        fields.field("count", Shapes.UINT32);
        fields.field("wide", Shapes.constrained(Shapes.INT64, new Shapes.Constraints().minValue(-9007199254740993L)));
        fields.field("huge", Shapes.UINT64);
        fields.field("ratio", Shapes.constrained(Shapes.FLOAT64, new Shapes.Constraints().minFloat(-3.40282e38).maxFloat(3.40282e38)));
        fields.field("share", Shapes.constrained(Shapes.FLOAT64, new Shapes.Constraints().minFloat(0.0).maxFloat(1.5)));
        fields.field("day", Shapes.timestamp("%Y-%m-%d"));
        fields.field("id", Shapes.constrained(Shapes.STRING, new Shapes.Constraints().pattern("[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{12}").regex("^[0-9A-Fa-f]{8}-[0-9A-Fa-f]{4}-[0-9A-Fa-f]{4}-[0-9A-Fa-f]{4}-[0-9A-Fa-f]{12}\\z")));
        fields.field("date", Shapes.DATE);
        fields.field("moment", Shapes.DATE_TIME);
        fields.field("anything", Shapes.ANY);
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Scalars {
        Values.require(blob, "blob");
        Values.require(huge, "huge");
        Values.require(day, "day");
        Values.require(id, "id");
        Values.require(date, "date");
        Values.require(moment, "moment");
        Values.require(anything, "anything");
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
        private final Draft<Scalars> draft;

        private Builder(Scalars start) {
            draft = new Draft<Scalars>(CODEC, start);
        }

        /** Sets {@link Scalars#flag()}, which is required. */
        public Builder flag(boolean value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Scalars#blob()}, which is required. */
        public Builder blob(Bytes value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Scalars#small()}, which is required. */
        public Builder small(int value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Scalars#count()}, which is required. */
        public Builder count(long value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link Scalars#wide()}, which is required. */
        public Builder wide(long value) {
            draft.set(4, value);
            return this;
        }

        /** Sets {@link Scalars#huge()}, which is required. */
        public Builder huge(BigInteger value) {
            draft.set(5, value);
            return this;
        }

        /** Sets {@link Scalars#huge()} from a {@code long}. */
        public Builder huge(long value) {
            return this.huge(BigInteger.valueOf(value));
        }

        /** Sets {@link Scalars#ratio()}, which is required. */
        public Builder ratio(double value) {
            draft.set(6, value);
            return this;
        }

        /** Sets {@link Scalars#share()}, which is required. */
        public Builder share(double value) {
            draft.set(7, value);
            return this;
        }

        /** Sets {@link Scalars#day()}, which is required. */
        public Builder day(Instant value) {
            draft.set(8, value);
            return this;
        }

        /** Sets {@link Scalars#id()}, which is required. */
        public Builder id(String value) {
            draft.set(9, value);
            return this;
        }

        /** Sets {@link Scalars#date()}, which is required. */
        public Builder date(LocalDate value) {
            draft.set(10, value);
            return this;
        }

        /** Sets {@link Scalars#moment()}, which is required. */
        public Builder moment(Instant value) {
            draft.set(11, value);
            return this;
        }

        /** Sets {@link Scalars#anything()}, which is required. */
        public Builder anything(JsonNode value) {
            draft.set(12, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Scalars build() {
            return draft.build();
        }
    }
}
