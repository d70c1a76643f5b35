package api.values;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * @param codes See {@link Codes}.
 * @param maybeCode See {@link MaybeCode}.
 * @param inner Makes the struct recursive.
 */
public record Containers(
        List<String> codes,
        Optional<String> maybeCode,
        List<List<Long>> grid,
        Optional<List<Optional<String>>> gaps,
        Map<String, List<Point>> points,
        Optional<Containers> inner) {

    /** Converts {@code values.Containers} to and from JSON. */
    public static final Codec<Containers> CODEC = Shapes.struct(Containers.class, fields -> {
        fields.field("codes", Codes.CODEC);
        fields.field("maybe_code", MaybeCode.CODEC);
        fields.field("grid", Shapes.list(Shapes.list(Shapes.INT64)));
        fields.field("gaps", Shapes.nullable(Shapes.list(Shapes.nullable(Shapes.STRING))));
        fields.field("points", Shapes.map(Code.CODEC, Shapes.list(Point.CODEC)));
        fields.field("inner", Shapes.nullable(Containers.CODEC));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public Containers {
        codes = Values.copy(codes, "codes");
        Values.require(maybeCode, "maybeCode");
        grid = Values.copy(grid, "grid");
        gaps = Values.copy(gaps, "gaps");
        points = Values.copy(points, "points");
        Values.require(inner, "inner");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public Containers(List<String> codes, List<List<Long>> grid, Map<String, List<Point>> points) {
        this(
                codes,
                Optional.empty(),
                grid,
                Optional.empty(),
                points,
                Optional.empty());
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
        private final Draft<Containers> draft;

        private Builder(Containers start) {
            draft = new Draft<Containers>(CODEC, start);
        }

        /** Sets {@link Containers#codes()}, which is required. */
        public Builder codes(List<String> value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link Containers#maybeCode()}. */
        public Builder maybeCode(String value) {
            draft.set(1, value);
            return this;
        }

        /** Sets {@link Containers#grid()}, which is required. */
        public Builder grid(List<List<Long>> value) {
            draft.set(2, value);
            return this;
        }

        /** Sets {@link Containers#gaps()}. */
        public Builder gaps(List<Optional<String>> value) {
            draft.set(3, value);
            return this;
        }

        /** Sets {@link Containers#points()}, which is required. */
        public Builder points(Map<String, List<Point>> value) {
            draft.set(4, value);
            return this;
        }

        /** Sets {@link Containers#inner()}. */
        public Builder inner(Containers value) {
            draft.set(5, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public Containers build() {
            return draft.build();
        }
    }
}
