package runtime;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.function.Supplier;

/**
 * The words in which generated code describes its types. It is no part of the package's API.
 *
 * <p>A type is described in several parts where one method would be too large for the JVM.
 */
public final class Shapes {
    public static final Shape VOID = new Scalars.Nothing();
    public static final Shape ANY = new Scalars.Anything();
    public static final Shape BOOLEAN = new Scalars.Flag();
    public static final Shape BYTES = new Scalars.Binary();
    public static final Shape STRING = string(0, Long.MAX_VALUE);
    public static final Shape INT32 = int32(Integer.MIN_VALUE, Integer.MAX_VALUE);
    public static final Shape UINT32 = int64(0, 0xffffffffL);
    public static final Shape INT64 = int64(Long.MIN_VALUE, Long.MAX_VALUE);
    public static final Shape UINT64 = uint64("0", "18446744073709551615");
    public static final Shape FLOAT64 = float64(-Double.MAX_VALUE, Double.MAX_VALUE);
    public static final Shape DATE_TIME = new Times.Rfc3339();
    public static final Shape DATE = new Times.Day();

    private Shapes() {}

    public static Shape int32(int min, int max) {
        return new Scalars.Whole(Integer.SIZE, BigInteger.valueOf(min), BigInteger.valueOf(max));
    }

    public static Shape int64(long min, long max) {
        return new Scalars.Whole(Long.SIZE, BigInteger.valueOf(min), BigInteger.valueOf(max));
    }

    public static Shape uint64(String min, String max) {
        return new Scalars.Whole(Integer.MAX_VALUE, new BigInteger(min), new BigInteger(max));
    }

    public static Shape float64(double min, double max) {
        return new Scalars.Real(min, max);
    }

    public static Shape string(long min, long max) {
        return string(min, max, null, null);
    }

    /** The pattern comes as the spec writes it, then as Java reads it. */
    public static Shape string(long min, long max, String written, String pattern) {
        return new Scalars.Text(min, max, written, pattern);
    }

    public static Shape timestamp(String format) {
        return new Strftime(format);
    }

    public static Shape impossible(String flaw) {
        return new Times.Impossible(flaw);
    }

    public static Shape list(Shape item) {
        return list(item, 0, Long.MAX_VALUE);
    }

    public static Shape list(Shape item, long min, long max) {
        return new Containers.Items(item, min, max);
    }

    public static Shape map(Shape key, Shape value) {
        return new Containers.Entries(key, value);
    }

    public static Shape nullable(Shape inner) {
        return new Containers.Nullable(inner);
    }

    public static Shape blotted(Shape inner, String pattern, int... groups) {
        return new Redacted(inner, false, pattern, groups);
    }

    public static Shape hashed(Shape inner, String pattern, int... groups) {
        return new Redacted(inner, true, pattern, groups);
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

    /** The tag stands under {@code key}, or alone as a string if that is null. */
    public static <T> Codec<T> union(String key, Union.Part... parts) {
        return new Codec<>(() -> new Union(key, parts));
    }

    public static <T> Codec<T> untagged(Union.Part... parts) {
        return new Codec<>(() -> new Untagged(new Union(null, parts)));
    }

    public static <T> Codec<T> subtypes(String key, Subtypes.Part... parts) {
        return new Codec<>(() -> new Subtypes(key, parts));
    }

    /** A struct or a tag as text, with its redacted members hidden. */
    public static String print(Shape shape, Object value) {
        Shape resolved = shape.resolved();
        if (resolved instanceof Struct struct) {
            return struct.print(value);
        }
        return (resolved instanceof Untagged untagged ? untagged.members : (Union) resolved).print(value);
    }

    public static <V> V orDefault(Shape shape, Object value, int index) {
        return Values.cast(Struct.behind(shape).orDefault(value, index));
    }

    /** The fields that a struct shares with its parent, which come first. */
    public static <T> T toParent(Shape shape, Object value, Codec<T> parent) {
        Struct target = Struct.behind(parent);
        return Values.cast(target.create(Arrays.copyOf(Struct.behind(shape).valuesOf(value), target.size())));
    }
}
