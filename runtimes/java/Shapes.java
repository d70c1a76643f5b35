package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * The constants and factory methods that describe each type to the runtime. For generated code
 * only.
 *
 * <p>A large type is described in several parts, because the JVM limits the size of a method.
 */
public final class Shapes {
    public static final Shape VOID = new Scalars.VoidShape();
    public static final Shape ANY = new Scalars.AnyShape();
    public static final Shape BOOLEAN = new Scalars.BooleanShape();
    public static final Shape BYTES = new Scalars.BytesShape();
    public static final Shape FILE = new FileShape();
    public static final Shape STRING = new Scalars.StringShape();
    public static final Shape INT32 = integer(Integer.SIZE, "-2147483648", "2147483647");
    public static final Shape UINT32 = integer(Long.SIZE, "0", "4294967295");
    public static final Shape INT64 =
            integer(Long.SIZE, "-9223372036854775808", "9223372036854775807");
    public static final Shape UINT64 = integer(Integer.MAX_VALUE, "0", "18446744073709551615");
    public static final Shape FLOAT64 = new Scalars.FloatShape();
    public static final Shape DECIMAL = new Decimals.NumberShape();
    public static final Shape DECIMAL_KEY = new Decimals.KeyShape();
    public static final Shape DATE_TIME = new Times.Rfc3339();
    public static final Shape DATE = new Times.DateShape();

    /** The constraints that one declaration puts on a value. Minima and maxima are inclusive. */
    public static final class Constraints {
        BigInteger minValue;
        BigInteger maxValue;
        double minFloat = Double.NEGATIVE_INFINITY;
        double maxFloat = Double.POSITIVE_INFINITY;
        long minLength;
        long maxLength = Long.MAX_VALUE;
        long minItems;
        long maxItems = Long.MAX_VALUE;
        long minEntries;
        long maxEntries = Long.MAX_VALUE;
        BigDecimal above;
        BigDecimal below;
        List<BigDecimal> steps = List.of();
        boolean isUnique;
        String pattern;
        Pattern regex;

        public Constraints minValue(long value) {
            minValue = BigInteger.valueOf(value);
            return this;
        }

        public Constraints minValue(BigInteger value) {
            minValue = value;
            return this;
        }

        public Constraints maxValue(long value) {
            maxValue = BigInteger.valueOf(value);
            return this;
        }

        public Constraints maxValue(BigInteger value) {
            maxValue = value;
            return this;
        }

        public Constraints minFloat(double value) {
            minFloat = value;
            return this;
        }

        public Constraints maxFloat(double value) {
            maxFloat = value;
            return this;
        }

        public Constraints minLength(long value) {
            minLength = value;
            return this;
        }

        public Constraints maxLength(long value) {
            maxLength = value;
            return this;
        }

        public Constraints minItems(long value) {
            minItems = value;
            return this;
        }

        public Constraints maxItems(long value) {
            maxItems = value;
            return this;
        }

        public Constraints minEntries(long value) {
            minEntries = value;
            return this;
        }

        public Constraints maxEntries(long value) {
            maxEntries = value;
            return this;
        }

        public Constraints above(String value) {
            above = new BigDecimal(value);
            return this;
        }

        public Constraints below(String value) {
            below = new BigDecimal(value);
            return this;
        }

        public Constraints multipleOf(String... values) {
            steps = Arrays.stream(values).map(BigDecimal::new).toList();
            return this;
        }

        public Constraints unique() {
            isUnique = true;
            return this;
        }

        /** Sets the pattern as the spec writes it, for error messages. */
        public Constraints pattern(String value) {
            pattern = value;
            return this;
        }

        /** Sets the pattern in Java's syntax. Without it, only the server checks the pattern. */
        public Constraints regex(String value) {
            regex = Pattern.compile(value);
            return this;
        }
    }

    /** How logs hide a value. */
    public static final class Redaction {
        boolean hashes;
        Pattern regex;
        int[] groups = {};

        /** Shows the value's hash instead of asterisks. */
        public Redaction hash() {
            hashes = true;
            return this;
        }

        /** Sets the pattern that finds the visible parts. Without one, everything is hidden. */
        public Redaction regex(String value) {
            regex = Pattern.compile(value);
            return this;
        }

        /** Sets the groups of the pattern that stay visible. */
        public Redaction groups(int... value) {
            groups = value.clone();
            return this;
        }
    }

    /** Takes the description of an enum. */
    public interface EnumMembers {
        void member(Object member);

        /** Sets what makes the Java value for an unknown value. Without it, that is an error. */
        void other(Function<Object, Object> create);
    }

    /** A kind of JSON value. */
    public enum Kind {
        NULL,
        BOOLEAN,
        NUMBER,
        STRING,
        ARRAY,
        OBJECT
    }

    /** A key that has only one value. Any other, except null, rules a choice's member out. */
    public static final class Marker {
        String key;
        JsonNode json;

        public Marker key(String value) {
            key = value;
            return this;
        }

        public Marker json(String value) {
            json = Json.parse(value);
            return this;
        }
    }

    /** Takes the description of a choice. */
    public interface ChoiceMembers {
        /** Sets the key that tells all objects apart. Call it before adding members. */
        void discriminator(String key);

        /** Adds a struct that implements the choice's interface itself. */
        void direct(String name, Class<?> type, Shape shape);

        /** Adds a member whose value is inside the record {@code type}. */
        void wrapped(String name, Class<?> type, Shape shape);

        /** Adds a constant, which is always decoded as {@code value}. */
        void constant(String name, Object value, Shape shape);

        /** Sets the kinds of JSON that the last member can have. */
        void kinds(Kind... kinds);

        /** Adds a marker to the last member. */
        void marker(Marker marker);

        /** Sets the class that unknown JSON is decoded as. Without one, it is an error. */
        void other(Class<?> type);
    }

    /** Describes some of a choice's members. */
    @FunctionalInterface
    public interface ChoicePart {
        void describe(ChoiceMembers tags);
    }

    private Shapes() {}

    private static Shape integer(int bits, String min, String max) {
        return new Scalars.IntegerShape(bits, new BigInteger(min), new BigInteger(max), null);
    }

    /** Returns an integer type that is sent as its digits in a string. */
    public static Shape asString(Shape integer) {
        return ((Scalars.IntegerShape) integer).asString();
    }

    /** Returns the type whose only value has this JSON text. */
    public static Shape constant(String json) {
        return new Constant(Json.parse(json));
    }

    public static Shape timestamp(String format) {
        return new Strftime(format);
    }

    /**
     * Returns the shape of a timestamp with an unusable format, which always fails with
     * {@code reason}.
     */
    public static Shape impossible(String reason) {
        return new Times.UnusableFormat(reason);
    }

    public static Shape list(Shape item) {
        return new Containers.ListShape(item);
    }

    public static Shape map(Shape key, Shape value) {
        return new Containers.MapShape(key, value);
    }

    public static Shape nullable(Shape inner) {
        return new Containers.Nullable(inner);
    }

    public static Shape constrained(Shape inner, Constraints constraints) {
        return new Constrained(inner, constraints);
    }

    public static Shape redacted(Shape inner, Redaction redaction) {
        return new Redacted(inner, redaction);
    }

    /** Adds an alias's doc to the errors about its constraints. */
    public static Shape hinted(Shape inner, String hint) {
        return new Containers.Hinted(inner, hint);
    }

    public static <T> Codec<T> alias(Supplier<Shape> describe) {
        return new Codec<>(describe);
    }

    public static <T> Codec<T> struct(Class<T> type, Struct.Part... parts) {
        return new Codec<>(() -> new Struct(type, parts));
    }

    /**
     * Returns the codec of a tagged union. The tag is sent under {@code key}, or as a plain string
     * if {@code key} is null.
     */
    public static <T> Codec<T> union(String key, Union.Part... parts) {
        return new Codec<>(() -> new Union(key, parts));
    }

    public static <T> Codec<T> untagged(Union.Part... parts) {
        return new Codec<>(() -> new Untagged(new Union(null, parts)));
    }

    public static <T> Codec<T> subtypes(String key, Subtypes.Part... parts) {
        return new Codec<>(() -> new Subtypes(key, parts));
    }

    public static <T> Codec<T> choice(ChoicePart... parts) {
        return new Codec<>(() -> new ChoiceShape(parts));
    }

    /** Returns the codec of an enum, whose strings or integers have the shape {@code values}. */
    public static <T> Codec<T> enumeration(
            Shape values, Function<T, Object> valueOf, Consumer<EnumMembers> describe) {
        return new Codec<>(() -> new EnumShape(values, Values.cast(valueOf), describe));
    }

    /** Returns an enum's members, in the order of the spec. */
    public static <T> List<T> enumMembers(Codec<T> codec) {
        return Values.cast(((EnumShape) codec.resolved()).members());
    }

    /** Returns an enum's Java value for a {@code String} or a {@code Long}. */
    public static <T> T enumOf(Codec<T> codec, Object value) {
        EnumShape shape = (EnumShape) codec.resolved();
        Object found = shape.find(Objects.requireNonNull(value, "value"));
        if (found == null) {
            throw new IllegalArgumentException("the value " + shape.rule() + "; found " + value);
        }
        return Values.cast(found);
    }

    /** Formats a struct or a union's value for {@code toString}, hiding its redacted members. */
    public static String print(Shape shape, Object value) {
        Shape resolved = shape.resolved();
        if (resolved instanceof Struct struct) {
            return struct.print(value);
        }
        if (resolved instanceof ChoiceShape choice) {
            return choice.print(value);
        }
        return (resolved instanceof Untagged untagged ? untagged.members : (Union) resolved)
                .print(value);
    }

    /** Returns the struct's field at {@code index}, or the field's default if it is unset. */
    public static <V> V orDefault(Shape shape, Object value, int index) {
        return Values.cast(Struct.unwrap(shape).orDefault(value, index));
    }

    /** Converts a struct to its parent by copying the inherited fields, which come first. */
    public static <T> T toParent(Shape shape, Object value, Codec<T> parent) {
        Struct target = Struct.unwrap(parent);
        return Values.cast(
                target.create(Arrays.copyOf(Struct.unwrap(shape).valuesOf(value), target.size())));
    }
}
