package runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;

/**
 * Creates instances of a generated record or {@link WideStruct} and gets their fields, by
 * reflection.
 */
final class Layout {
    private final Constructor<?> constructor;
    /** The record's accessors, or null for a {@link WideStruct}. */
    private final Method[] accessors;

    Layout(Class<?> type) {
        RecordComponent[] components = type.getRecordComponents();
        Class<?>[] parameters = {Object[].class};
        if (components == null) {
            accessors = null;
        } else {
            accessors = Arrays.stream(components)
                    .map(RecordComponent::getAccessor)
                    .toArray(Method[]::new);
            parameters = Arrays.stream(components)
                    .map(RecordComponent::getType)
                    .toArray(Class<?>[]::new);
        }
        try {
            constructor = type.getDeclaredConstructor(parameters);
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(e);
        }
        constructor.setAccessible(true);
    }

    Class<?> type() {
        return constructor.getDeclaringClass();
    }

    String nameOf(int index, String fallback) {
        return accessors == null ? fallback : accessors[index].getName();
    }

    Object create(Object... values) {
        try {
            return constructor.newInstance(accessors == null ? new Object[] {values} : values);
        } catch (ReflectiveOperationException e) {
            throw rethrow(e);
        }
    }

    Object get(Object value, int index) {
        try {
            return accessors == null
                    ? ((WideStruct) value).component(index)
                    : accessors[index].invoke(value);
        } catch (ReflectiveOperationException e) {
            throw rethrow(e);
        }
    }

    /** Reflection wraps an error such as a stack overflow, which callers must see as it is. */
    private static IllegalStateException rethrow(ReflectiveOperationException thrown) {
        if (thrown.getCause() instanceof Error error) {
            throw error;
        }
        throw new IllegalStateException(thrown);
    }
}
