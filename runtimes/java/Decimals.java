package runtime;

import com.fasterxml.jackson.core.io.NumberInput;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.math.BigDecimal;
import java.util.regex.Pattern;

/** The shapes of {@code schema.Decimal}, which is sent as a string without an exponent. */
final class Decimals {
    /**
     * Converting digits takes more than linear time, and a value as small as 1E+999999999 has a
     * billion of them. The limit is above what a database such as PostgreSQL can store.
     */
    private static final int MAX_DIGITS = 200_000;
    private static final int MAX_BITS = 4 * MAX_DIGITS;
    private static final Pattern PLAIN = Pattern.compile("-?(?:0|[1-9][0-9]*+)(?:\\.[0-9]++)?");

    private Decimals() {}

    private static String expectDecimal(JsonNode json) {
        if (!json.isTextual() || !PLAIN.matcher(json.textValue()).matches()) {
            throw new Fault("must be a decimal in a string, such as \"-12.50\"", json);
        }
        return json.textValue();
    }

    private static void checkDigits(long count) {
        if (count > MAX_DIGITS) {
            throw new Fault("must have at most " + MAX_DIGITS + " digits");
        }
    }

    /** Counts the digits of the plain form, without making it. */
    private static long digitsOf(BigDecimal number) {
        if (number.unscaledValue().bitLength() > MAX_BITS) {
            return Long.MAX_VALUE;
        }
        long scale = number.scale();
        long whole = number.signum() == 0 ? 1 : Math.max(1, number.precision() - scale);
        return whole + Math.max(0, scale);
    }

    /** A decimal whose Java value is a {@code BigDecimal}. */
    static final class NumberShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            String text = expectDecimal(json);
            int marks = (text.startsWith("-") ? 1 : 0) + (text.contains(".") ? 1 : 0);
            checkDigits(text.length() - marks);
            // BigDecimal's own constructor takes quadratic time.
            return NumberInput.parseBigDecimal(text, true);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            BigDecimal number = Values.nonNull(value);
            checkDigits(digitsOf(number));
            return TextNode.valueOf(number.toPlainString());
        }
    }

    /** A decimal as a map's key, which stays a string. */
    static final class KeyShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            return expectDecimal(json);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            JsonNode json = TextNode.valueOf(Values.nonNull(value));
            expectDecimal(json);
            return json;
        }
    }
}
