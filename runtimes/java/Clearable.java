package runtime;

import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/**
 * The value of a field that has three states: absent, cleared, or present. An absent field is not
 * sent, and a cleared one is sent as {@code null}.
 *
 * @param <T> the type of the value
 */
public final class Clearable<T> {
    private static final Clearable<?> ABSENT = new Clearable<>(null);
    private static final Clearable<?> CLEARED = new Clearable<>(null);

    private final T value;

    private Clearable(T value) {
        this.value = value;
    }

    /** Returns the state of a field that is left out. */
    public static <T> Clearable<T> absent() {
        return Values.cast(ABSENT);
    }

    /** Returns the state of a field that is {@code null} in JSON. */
    public static <T> Clearable<T> cleared() {
        return Values.cast(CLEARED);
    }

    /** Returns the state of a field that has this value, which must not be null. */
    public static <T> Clearable<T> of(T value) {
        return new Clearable<>(Objects.requireNonNull(value, "value"));
    }

    /** True if the field is left out. */
    public boolean isAbsent() {
        return this == ABSENT;
    }

    /** True if the field is {@code null} in JSON. */
    public boolean isCleared() {
        return this == CLEARED;
    }

    /** True if the field has a value. */
    public boolean isPresent() {
        return value != null;
    }

    /** Returns the value, or throws {@code NoSuchElementException} if there is none. */
    public T get() {
        if (value == null) {
            throw new NoSuchElementException(
                    "the field is " + (isAbsent() ? "absent" : "cleared"));
        }
        return value;
    }

    /** Returns the value, which is empty for both an absent and a cleared field. */
    public Optional<T> toOptional() {
        return Optional.ofNullable(value);
    }

    /** Converts the value if there is one, and otherwise keeps the state. */
    public <U> Clearable<U> map(Function<? super T, ? extends U> convert) {
        return value == null ? Values.cast(this) : of(convert.apply(value));
    }

    @Override
    public boolean equals(Object other) {
        return this == other
                || (other instanceof Clearable<?> that && isPresent() && value.equals(that.value));
    }

    @Override
    public int hashCode() {
        return value == null ? Boolean.hashCode(isCleared()) : value.hashCode();
    }

    @Override
    public String toString() {
        if (value == null) {
            return isAbsent() ? "Clearable.absent" : "Clearable.cleared";
        }
        return "Clearable[" + value + "]";
    }
}
