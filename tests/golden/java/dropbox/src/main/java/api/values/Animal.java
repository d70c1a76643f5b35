package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

/** An open set of subtypes. */
public sealed interface Animal permits Cat, OtherAnimal {
    /** Converts {@code values.Animal} to and from JSON, with the subtype's tag. */
    Codec<Animal> CODEC = Shapes.subtypes(".tag", tags -> {
        tags.child("cat", Cat.CODEC);
        tags.other(OtherAnimal.CODEC);
    });

    String name();

    /** Calls the visitor's method for this subtype. */
    <R> R accept(Visitor<R> visitor);

    /** Handles every subtype. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitCat(Cat value);
        R visitOtherAnimal(OtherAnimal value);
    }
}
