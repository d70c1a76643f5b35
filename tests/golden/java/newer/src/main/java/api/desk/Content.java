package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;

public sealed interface Content permits Content.StringValue, Content.PartListValue {
    /** Converts {@code desk.Content} to and from JSON. */
    Codec<Content> CODEC = Shapes.choice(tags -> {
        tags.wrapped("string", StringValue.class, Shapes.STRING);
        tags.kinds(Shapes.Kind.STRING);
        tags.wrapped("part_list", PartListValue.class, Shapes.list(Part.CODEC));
        tags.kinds(Shapes.Kind.ARRAY);
    });

    /** Returns the value as the member {@link StringValue}. */
    static Content of(String value) {
        return new StringValue(value);
    }

    /** Returns the value as the member {@link PartListValue}. */
    static Content of(List<Part> value) {
        return new PartListValue(value);
    }

    /** Calls the visitor's method for this member. */
    <R> R accept(Visitor<R> visitor);

    /** The member {@code String}. */
    record StringValue(String value) implements Content {
        public StringValue {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitStringValue(this);
        }
    }

    /** The member {@code List(Part)}. */
    record PartListValue(List<Part> value) implements Content {
        public PartListValue {
            value = Values.copy(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitPartListValue(this);
        }
    }

    /** Handles every member. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitStringValue(StringValue value);
        R visitPartListValue(PartListValue value);
    }
}
