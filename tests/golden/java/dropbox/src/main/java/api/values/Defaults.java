package api.values;

import api.runtime.Bytes;
import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Optional;

/**
 * @param flag Defaults to {@code true}.
 * @param small Defaults to {@code -1}.
 * @param huge Defaults to {@code 18446744073709551615}.
 * @param ratio Defaults to {@code 1.5}.
 * @param word Defaults to <code>"a &#92;"b&#92;"&#92;n"</code>.
 * @param code See {@link Code}. Defaults to {@code "AB"}.
 * @param blob Defaults to {@code "aGk="}.
 * @param day Defaults to {@code "2024-05-31"}.
 * @param move Defaults to <code>{".tag":"stop"}</code>.
 * @param size Defaults to {@code "small"}.
 */
public record Defaults(
        Optional<Boolean> flag,
        Optional<Integer> small,
        Optional<BigInteger> huge,
        Optional<Double> ratio,
        Optional<String> word,
        Optional<String> code,
        Optional<Bytes> blob,
        Optional<Instant> day,
        Optional<Move> move,
        Optional<Size> size) {

    /** Converts {@code values.Defaults} to and from JSON. */
    public static final Codec<Defaults> CODEC = Shapes.struct(Defaults.class, fields -> {
        fields.defaulted("flag", Shapes.BOOLEAN, "true");
        fields.defaulted("small", Shapes.INT32, "-1");
        fields.defaulted("huge", Shapes.UINT64, "18446744073709551615");
        fields.defaulted("ratio", Shapes.FLOAT64, "1.5");
        fields.defaulted("word", Shapes.STRING, "\"a \\\"b\\\"\\n\"");
        fields.defaulted("code", Code.CODEC, "\"AB\"");
        fields.defaulted("blob", Shapes.BYTES, "\"aGk=\"");
        fields.defaulted("day", Shapes.timestamp("%Y-%m-%d"), "\"2024-05-31\"");
        fields.defaulted("move", Move.CODEC, "{\".tag\":\"stop\"}");
        fields.defaulted("size", Size.CODEC, "\"small\"");
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Defaults {
        Values.require(flag, "flag");
        Values.require(small, "small");
        Values.require(huge, "huge");
        Values.require(ratio, "ratio");
        Values.require(word, "word");
        Values.require(code, "code");
        Values.require(blob, "blob");
        Values.require(day, "day");
        Values.require(move, "move");
        Values.require(size, "size");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Defaults() {
        this(
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty());
    }

    /** Returns {@link #flag()}, or its default if it is unset. */
    public boolean flagOrDefault() {
        return Shapes.orDefault(CODEC, this, 0);
    }

    /** Returns {@link #small()}, or its default if it is unset. */
    public int smallOrDefault() {
        return Shapes.orDefault(CODEC, this, 1);
    }

    /** Returns {@link #huge()}, or its default if it is unset. */
    public BigInteger hugeOrDefault() {
        return Shapes.orDefault(CODEC, this, 2);
    }

    /** Returns {@link #ratio()}, or its default if it is unset. */
    public double ratioOrDefault() {
        return Shapes.orDefault(CODEC, this, 3);
    }

    /** Returns {@link #word()}, or its default if it is unset. */
    public String wordOrDefault() {
        return Shapes.orDefault(CODEC, this, 4);
    }

    /** Returns {@link #code()}, or its default if it is unset. */
    public String codeOrDefault() {
        return Shapes.orDefault(CODEC, this, 5);
    }

    /** Returns {@link #blob()}, or its default if it is unset. */
    public Bytes blobOrDefault() {
        return Shapes.orDefault(CODEC, this, 6);
    }

    /** Returns {@link #day()}, or its default if it is unset. */
    public Instant dayOrDefault() {
        return Shapes.orDefault(CODEC, this, 7);
    }

    /** Returns {@link #move()}, or its default if it is unset. */
    public Move moveOrDefault() {
        return Shapes.orDefault(CODEC, this, 8);
    }

    /** Returns {@link #size()}, or its default if it is unset. */
    public Size sizeOrDefault() {
        return Shapes.orDefault(CODEC, this, 9);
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
        private final Draft<Defaults> draft;

        private Builder(Defaults start) {
            draft = new Draft<Defaults>(CODEC, start);
        }

        /** Sets {@link Defaults#flag()}. */
        public Builder flag(boolean value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Defaults#small()}. */
        public Builder small(int value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Defaults#huge()}. */
        public Builder huge(BigInteger value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Defaults#huge()} from a {@code long}. */
        public Builder huge(long value) {
            return this.huge(BigInteger.valueOf(value));
        }

        /** Sets {@link Defaults#ratio()}. */
        public Builder ratio(double value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link Defaults#word()}. */
        public Builder word(String value) {
            draft.set(4, value);
            return this;
        }

        /** Sets {@link Defaults#code()}. */
        public Builder code(String value) {
            draft.set(5, value);
            return this;
        }

        /** Sets {@link Defaults#blob()}. */
        public Builder blob(Bytes value) {
            draft.set(6, value);
            return this;
        }

        /** Sets {@link Defaults#day()}. */
        public Builder day(Instant value) {
            draft.set(7, value);
            return this;
        }

        /** Sets {@link Defaults#move()}. */
        public Builder move(Move value) {
            draft.set(8, value);
            return this;
        }

        /** Sets {@link Defaults#size()}. */
        public Builder size(Size value) {
            draft.set(9, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Defaults build() {
            return draft.build();
        }
    }
}
