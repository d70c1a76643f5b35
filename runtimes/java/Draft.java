package runtime;

import java.util.Optional;

/**
 * What a generated builder holds. It is no part of the package's API.
 *
 * @param <T> the struct
 */
public final class Draft<T> {
    private final Struct struct;
    private final Object[] values;

    /** Starts from a value, or with every field unset if that is null. */
    public Draft(Codec<T> codec, T start) {
        struct = Struct.behind(codec);
        values = start == null ? new Object[struct.size()] : struct.valuesOf(start);
    }

    /** Null unsets the field. */
    public void set(int index, Object value) {
        values[index] = value != null && struct.isOptional(index) ? Optional.of(value) : value;
    }

    public T build() {
        return Values.cast(struct.complete(values.clone()));
    }
}
