package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;

/**
 * A shape with constraints. They are checked on the JSON, so they can wrap any shape, and each
 * applies only to its own kind of JSON value.
 */
final class Constrained extends Containers.Wrapper {
    private final Shapes.Constraints rules;

    Constrained(Shape inner, Shapes.Constraints rules) {
        // An integer shape already checks the range of its type. Narrowing that range makes an
        // error quote the spec's bound, even for a value that is outside both.
        super(inner instanceof Scalars.IntegerShape integer
                ? integer.withBounds(rules.minValue, rules.maxValue)
                : inner);
        this.rules = rules;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        if (reading.checksConstraints()) {
            check(json);
        }
        return inner.decode(json, reading);
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        JsonNode json = inner.encode(value, writing);
        check(json);
        return json;
    }

    private void check(JsonNode json) {
        if (json.isNumber()) {
            checkFloat(json);
            checkExactly(json);
        } else if (json.isTextual()) {
            checkString(json);
            checkExactly(json);
        } else if (json.isArray()) {
            checkSize(json.size(), rules.minItems, rules.maxItems, " items", json);
            if (rules.isUnique) {
                Uniqueness.check(json);
            }
        } else if (json.isObject()) {
            checkSize(json.size(), rules.minEntries, rules.maxEntries, " entries", json);
        }
    }

    /** Checks the rules that need decimal arithmetic, in which 0.3 is a multiple of 0.1. */
    private void checkExactly(JsonNode json) {
        boolean hasRules = rules.above != null || rules.below != null || !rules.steps.isEmpty();
        BigDecimal number = hasRules ? numberIn(json) : null;
        if (number == null) {
            return;
        }
        if (rules.above != null && number.compareTo(rules.above) <= 0) {
            throw new Fault("must be above " + rules.above.toPlainString(), json);
        }
        if (rules.below != null && number.compareTo(rules.below) >= 0) {
            throw new Fault("must be below " + rules.below.toPlainString(), json);
        }
        for (BigDecimal step : rules.steps) {
            if (number.remainder(step).signum() != 0) {
                throw new Fault("must be a multiple of " + step.toPlainString(), json);
            }
        }
    }

    /** Returns null for a string that does not stand for an integer. */
    private BigDecimal numberIn(JsonNode json) {
        if (Containers.unwrap(inner) instanceof Scalars.IntegerShape integer) {
            return new BigDecimal(integer.parse(json));
        }
        if (json.isIntegralNumber()) {
            return json.decimalValue();
        }
        boolean isFinite = json.isNumber() && Double.isFinite(json.doubleValue());
        return isFinite ? Values.shortest(json.doubleValue()) : null;
    }

    private void checkFloat(JsonNode json) {
        if (json.doubleValue() < rules.minFloat) {
            throw new Fault("must be at least " + rules.minFloat, json);
        }
        if (json.doubleValue() > rules.maxFloat) {
            throw new Fault("must be at most " + rules.maxFloat, json);
        }
    }

    private void checkString(JsonNode json) {
        String text = json.textValue();
        checkSize(text.codePointCount(0, text.length()),
                rules.minLength, rules.maxLength, " characters", json);
        if (rules.regex != null && !mayMatch(text)) {
            throw new Fault("must match the pattern `" + rules.pattern + "`", json);
        }
    }

    private boolean mayMatch(String text) {
        try {
            return rules.regex.matcher(text).lookingAt();
        } catch (StackOverflowError e) {
            // Java's regex engine recurses for each repetition of a group, so a long string can
            // overflow the stack. The server checks that string instead.
            return true;
        }
    }

    private static void checkSize(long size, long min, long max, String unit, JsonNode found) {
        if (size < min || size > max) {
            String bound = size < min ? "at least " + min : "at most " + max;
            throw new Fault("must have " + bound + unit, found);
        }
    }
}
