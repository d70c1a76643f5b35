package api.values;

import api.runtime.Codec;
import api.runtime.Shapes;

/** A closed set of subtypes, with its own tag key. */
public sealed interface Vehicle permits Bike {
    /** Converts {@code values.Vehicle} to and from JSON, with the subtype's tag. */
    Codec<Vehicle> CODEC = Shapes.subtypes("kind", tags -> {
        tags.child("bike", Bike.CODEC);
    });

    /** Calls the visitor's method for this subtype. */
    <R> R accept(Visitor<R> visitor);

    /** Handles every subtype. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitBike(Bike value);
    }
}
