package runtime;

import java.util.Arrays;

/**
 * The base class of a struct that has too many fields to be a record, because the JVM limits the
 * number of a constructor's parameters.
 */
public abstract class WideStruct {
    private final Object[] values;

    protected WideStruct(Object[] values) {
        this.values = Values.copy(Arrays.asList(values), "values").toArray();
    }

    protected final <V> V component(int index) {
        return Values.cast(values[index]);
    }

    @Override
    public final boolean equals(Object other) {
        return other instanceof WideStruct that
                && getClass() == that.getClass()
                && Arrays.equals(values, that.values);
    }

    @Override
    public final int hashCode() {
        return Arrays.hashCode(values);
    }
}
