package api.desk;

import api.runtime.Codec;
import api.runtime.HttpFile;
import api.runtime.Shapes;
import api.runtime.Values;

public sealed interface Attached {
    /** Converts {@code desk.Attached} to and from JSON. */
    Codec<Attached> CODEC = Shapes.union(".tag", tags -> {
        tags.nested("thumbnail", Thumbnail.class, Shapes.FILE);
        tags.bare("scanning", new Scanning());
    });

    /** Calls the visitor's method for this tag. */
    <R> R accept(Visitor<R> visitor);

    record Thumbnail(HttpFile value) implements Attached {
        public Thumbnail {
            Values.require(value, "value");
        }

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitThumbnail(this);
        }
    }

    record Scanning() implements Attached {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitScanning(this);
        }
    }

    /** Handles every tag. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitThumbnail(Thumbnail tag);
        R visitScanning(Scanning tag);
    }
}
