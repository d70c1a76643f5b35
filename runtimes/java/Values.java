package runtime;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** Null checks, defensive copies and exact conversions of values. For generated code only. */
public final class Values {
    private Values() {}

    public static void require(Object value, String name) {
        if (value == null) {
            throw new NullPointerException(name + " is required");
        }
    }

    public static <T> Supplier<T> always(T value) {
        return () -> value;
    }

    /**
     * Returns a deep, unmodifiable copy of the lists and maps in a value, which must not be null.
     */
    public static <T> T copy(T value, String name) {
        require(value, name);
        return cast(unmodifiableCopy(value));
    }

    private static Object unmodifiableCopy(Object value) {
        if (value instanceof List<?> items) {
            Object[] copies = items.toArray(new Object[0]);
            Arrays.setAll(copies, index -> unmodifiableCopy(copies[index]));
            return Collections.unmodifiableList(Arrays.asList(copies));
        }
        if (value instanceof Map<?, ?> entries) {
            Map<Object, Object> copies = new LinkedHashMap<>();
            entries.forEach((key, item) -> copies.put(key, unmodifiableCopy(item)));
            return Collections.unmodifiableMap(copies);
        }
        if (value instanceof Clearable<?> state) {
            return state.map(Values::unmodifiableCopy);
        }
        return value instanceof Optional<?> optional
                ? optional.map(Values::unmodifiableCopy)
                : value;
    }

    /**
     * Casts without a check. This is safe because generated code pairs each shape with its Java
     * type.
     */
    @SuppressWarnings("unchecked")
    static <T> T cast(Object value) {
        return (T) value;
    }

    /** Encodes text as UTF-8, or throws a {@link Fault} where {@code getBytes} would write "?". */
    static byte[] utf8(String text) {
        if (text.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
            throw new Fault("must be well-formed Unicode");
        }
        return text.getBytes(StandardCharsets.UTF_8);
    }

    /** Returns the fewest digits that identify a finite number. */
    static BigDecimal shortest(double number) {
        // Before Java 19, Double.toString may give more: 2e23 is 1.9999999999999998E23. Jackson's
        // writer does so only where one digit is enough, as in 4.9E-324.
        BigDecimal digits = new BigDecimal(NumberOutput.toString(number, true));
        BigDecimal oneDigit = digits.round(new MathContext(1));
        return (oneDigit.doubleValue() == number ? oneDigit : digits).stripTrailingZeros();
    }

    /** Casts a value that is about to be encoded, or throws a {@link Fault} if it is null. */
    static <T> T nonNull(Object value) {
        if (value == null) {
            throw new Fault("must not be null");
        }
        return cast(value);
    }
}
