package runtime;

/**
 * Stores the field values of a struct's builder. For generated code only.
 *
 * @param <T> the struct's class
 */
public final class Draft<T> {
    private final Struct struct;
    private final Object[] values;

    /** Copies the fields of {@code initial}, or leaves them all unset if it is null. */
    public Draft(Codec<T> codec, T initial) {
        struct = Struct.unwrap(codec);
        values = initial == null ? new Object[struct.size()] : struct.valuesOf(initial);
    }

    /** Sets the field at {@code index}, or unsets it if {@code value} is null. */
    public void set(int index, Object value) {
        values[index] = value == null ? null : struct.fieldAt(index).store(value);
    }

    /** Sets the {@link Clearable} field at {@code index} to be sent as null. */
    public void clear(int index) {
        values[index] = Clearable.cleared();
    }

    public T build() {
        return Values.cast(struct.complete(values.clone()));
    }
}
