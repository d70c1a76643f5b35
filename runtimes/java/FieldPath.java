package runtime;

import java.util.List;

/** A field of a struct, or of a struct inside it, by the JSON keys that lead there. */
final class FieldPath {
    List<String> parents = List.of();
    /** Null if the route has no such field. */
    String key;

    /** Returns the field's plain value or its default. That is null if it or a parent is unset. */
    Object valueIn(Shape shape, Object value) {
        if (key == null) {
            return null;
        }
        Struct owner = Struct.unwrap(shape);
        Object found = value;
        for (String parent : parents) {
            found = owner.orDefault(found, parent);
            if (found == null) {
                return null;
            }
            owner = Struct.unwrap(owner.shapeOf(parent));
        }
        return owner.orDefault(found, key);
    }

    Shape shapeIn(Shape shape) {
        Shape owner = shape;
        for (String parent : parents) {
            owner = Struct.unwrap(owner).shapeOf(parent);
        }
        return Struct.unwrap(owner).shapeOf(key);
    }

    /** Prepends this path to the fault's own. */
    Fault locate(Fault fault) {
        if (key != null) {
            fault.at(key);
        }
        for (int index = parents.size() - 1; index >= 0; index--) {
            fault.at(parents.get(index));
        }
        return fault;
    }
}
