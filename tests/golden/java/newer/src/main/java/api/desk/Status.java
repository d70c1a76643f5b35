package api.desk;

import api.runtime.Codec;
import api.runtime.Shapes;
import java.util.List;

/** A value that this version of the package does not know is kept, and sent back. */
public final class Status {
    public static final Status OPEN = new Status("open", Known.OPEN);
    /** Waiting for the customer. */
    public static final Status ON_HOLD = new Status("on-hold", Known.ON_HOLD);

    /** Converts {@code desk.Status} to and from JSON. */
    public static final Codec<Status> CODEC = Shapes.enumeration(Shapes.STRING, value -> value.value(), tags -> {
        tags.member(OPEN);
        tags.member(ON_HOLD);
        tags.other(value -> new Status((String) value, Known.UNRECOGNIZED));
    });

    private final String value;
    private final Known knownMember;

    private Status(String value, Known knownMember) {
        this.value = value;
        this.knownMember = knownMember;
    }

    /** Returns the member that is sent as {@code value}, or else an unknown one that keeps it. */
    public static Status of(String value) {
        return Shapes.enumOf(CODEC, value);
    }

    /** Returns the members that this version of the package knows. */
    public static List<Status> values() {
        return Shapes.enumMembers(CODEC);
    }

    /** Returns the value as it is sent. */
    public String value() {
        return value;
    }

    /** True if this version of the package has a constant for the value. */
    public boolean isKnown() {
        return knownMember != Known.UNRECOGNIZED;
    }

    /** Returns the member as a Java enum, for a {@code switch}. */
    public Known known() {
        return knownMember;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Status that && value.equals(that.value);
    }

    @Override
    public int hashCode() {
        return value.hashCode();
    }

    @Override
    public String toString() {
        return String.valueOf(value);
    }

    /** The members that this version of the package knows. */
    public enum Known {
        OPEN,
        ON_HOLD,
        /** Any other value. */
        UNRECOGNIZED
    }
}
