package runtime;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Null checks and defensive copies for the records' constructors. For generated code only. */
public final class Values {
    private Values() {}

    public static void require(Object value, String name) {
        if (value == null) {
            throw new NullPointerException(name + " is required");
        }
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

    /** Casts a value that is about to be encoded, or throws a {@link Fault} if it is null. */
    static <T> T nonNull(Object value) {
        if (value == null) {
            throw new Fault("must not be null");
        }
        return cast(value);
    }
}
