package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.Optional;

/**
 * @param lives Defaults to {@code 9}.
 */
public record Cat(
        String name,
        Optional<Long> lives,
        Optional<Animal> rival) implements Animal {

    /** Converts {@code values.Cat} to and from JSON. */
    public static final Codec<Cat> CODEC = Shapes.struct(Cat.class, fields -> {
        fields.field("name", Shapes.STRING);
        fields.defaulted("lives", Shapes.constrained(Shapes.UINT32, new Shapes.Constraints().maxValue(9)), "9");
        fields.field("rival", Shapes.nullable(Animal.CODEC));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Cat {
        Values.require(name, "name");
        Values.require(lives, "lives");
        Values.require(rival, "rival");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Cat(String name) {
        this(
                name,
                Optional.empty(),
                Optional.empty());
    }

    /** Returns {@link #lives()}, or its default if it is unset. */
    public long livesOrDefault() {
        return Shapes.orDefault(CODEC, this, 1);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
        return visitor.visitCat(this);
    }

    /** Returns a builder with no field set. */
    public static Builder builder() {
        return new Builder(null);
    }

    /** Returns a builder that starts from this value. */
    public Builder toBuilder() {
        return new Builder(this);
    }

    /** Builds a value field by field. Passing null to a setter unsets the field. */
    public static final class Builder {
        private final Draft<Cat> draft;

        private Builder(Cat start) {
            draft = new Draft<Cat>(CODEC, start);
        }

        /** Sets {@link Cat#name()}, which is required. */
        public Builder name(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Cat#lives()}. */
        public Builder lives(long value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Cat#rival()}. */
        public Builder rival(Animal value) {
            draft.set(2, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Cat build() {
            return draft.build();
        }
    }
}
