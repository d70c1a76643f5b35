package runtime;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What the constructors of generated records do. It is no part of the package's API. */
public final class Values {
    private Values() {}

    public static void require(Object value, String name) {
        if (value == null) {
            throw new NullPointerException(name + " is required");
        }
    }

    /** A deep, unmodifiable copy of the lists and maps in a value. */
    public static <T> T copy(T value, String name) {
        require(value, name);
        return cast(frozen(value));
    }

    private static Object frozen(Object value) {
        if (value instanceof List<?> items) {
            Object[] copies = items.toArray(new Object[0]);
            Arrays.setAll(copies, index -> frozen(copies[index]));
            return Collections.unmodifiableList(Arrays.asList(copies));
        }
        if (value instanceof Map<?, ?> entries) {
            Map<Object, Object> copies = new LinkedHashMap<>();
            entries.forEach((key, item) -> copies.put(key, frozen(item)));
            return Collections.unmodifiableMap(copies);
        }
        return value instanceof Optional<?> optional ? optional.map(Values::frozen) : value;
    }

    /** Generated code pairs each shape with its Java type. */
    @SuppressWarnings("unchecked")
    static <T> T cast(Object value) {
        return (T) value;
    }

    static <T> T present(Object value) {
        if (value == null) {
            throw new Fault("must not be null");
        }
        return cast(value);
    }
}
