package runtime;

import com.fasterxml.jackson.databind.JsonNode;

/** The shape of {@code json.Const}: a string, an integer or a boolean with only one value. */
final class Constant extends Shape {
    final JsonNode json;
    private final Object value;

    Constant(JsonNode json) {
        this.json = json;
        value = valueOf(json);
    }

    /**
     * Returns the {@code String}, {@code Long} or {@code Boolean} in {@code json}, or null for JSON
     * that no constant can be, such as {@code 1.0}.
     */
    static Object valueOf(JsonNode json) {
        if (json.isIntegralNumber() && json.canConvertToLong()) {
            return json.longValue();
        }
        return json.isBoolean() ? (Object) json.booleanValue() : json.textValue();
    }

    @Override
    boolean hasValue(JsonNode found) {
        return value.equals(valueOf(found));
    }

    @Override
    Object decode(JsonNode found, Reading reading) {
        if (!hasValue(found)) {
            throw new Fault(rule(), found);
        }
        return value;
    }

    @Override
    JsonNode encode(Object given, Writing writing) {
        if (!value.equals(given)) {
            throw new Fault(rule());
        }
        return json;
    }

    private String rule() {
        return "must be " + Fault.truncate(Json.text(json));
    }
}
