package api.rest;

import api.runtime.Codec;
import api.runtime.Draft;
import api.runtime.Shapes;
import api.runtime.Values;
import java.util.List;
import java.util.Optional;

public record LoginArg(
        String user,
        Optional<List<String>> scopes) {

    /** Converts {@code rest.LoginArg} to and from JSON. */
    public static final Codec<LoginArg> CODEC = Shapes.struct(LoginArg.class, fields -> {
        fields.field("user", Shapes.STRING);
        fields.field("scopes", Shapes.nullable(Shapes.list(Shapes.STRING)));
    });

    /** Creates a value from all its fields, none of which may be null. */
    public LoginArg {
        Values.require(user, "user");
        scopes = Values.copy(scopes, "scopes");
    }

    /** Creates a value from the required fields, and leaves the others unset. */
    public LoginArg(String user) {
        this(
                user,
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
        private final Draft<LoginArg> draft;

        private Builder(LoginArg start) {
            draft = new Draft<LoginArg>(CODEC, start);
        }

        /** Sets {@link LoginArg#user()}, which is required. */
        public Builder user(String value) {
            draft.set(0, value);
            return this;
        }

        /** Sets {@link LoginArg#scopes()}. */
        public Builder scopes(List<String> value) {
            draft.set(1, value);
            return this;
        }

        /** Builds the value. Throws {@code IllegalStateException} if a required field is unset. */
        public LoginArg build() {
            return draft.build();
        }
    }
}
