package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BigIntegerNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import com.fasterxml.jackson.databind.node.IntNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.math.BigInteger;
import java.util.Base64;
import java.util.regex.Pattern;

/** The shapes of primitive types, such as numbers, strings and bytes. */
final class Scalars {
    private Scalars() {}

    /** {@code Void}, which is sent as null. Decoding ignores the JSON. */
    static final class VoidShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            return null;
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return NullNode.instance;
        }
    }

    /** {@code json.Any}, whose Java value is the JSON tree itself. */
    static final class AnyShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            reading.countUnknownKeys(0);
            return json;
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return Values.<JsonNode>nonNull(value).deepCopy();
        }
    }

    /** {@code Boolean}, which is sent as true or false. */
    static final class BooleanShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            if (!json.isBoolean()) {
                throw new Fault("must be true or false", json);
            }
            return json.booleanValue();
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return BooleanNode.valueOf(Values.<Boolean>nonNull(value));
        }
    }

    /**
     * {@code Bytes}, which is sent as base64 in JSON. It stays a binary node until the JSON is
     * printed, so that a raw body or a file is never converted to base64.
     */
    static final class BytesShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            if (json instanceof BinaryNode binary) {
                return Bytes.of(binary.binaryValue());
            }
            String text = Json.expectText(json).replace('-', '+').replace('_', '/')
                    .replace(" ", "").replace("\t", "").replace("\r", "").replace("\n", "");
            try {
                return Bytes.of(Base64.getDecoder().decode(text));
            } catch (IllegalArgumentException e) {
                throw new Fault("must be base64", json);
            }
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return BinaryNode.valueOf(Values.<Bytes>nonNull(value).toByteArray());
        }
    }

    /**
     * An integer type. Its Java class is {@code Integer} if {@code bits} is 32, {@code Long} if it
     * is 64, and otherwise {@code BigInteger}.
     */
    static final class IntegerShape extends Shape {
        /** No integer of 64 bits has more than 20 digits, and longer text is slow to convert. */
        private static final Pattern DIGITS = Pattern.compile("0|-?[1-9][0-9]{0,19}");

        /** True with {@code json.AsString}. */
        private final boolean isString;
        private final int bits;
        private final BigInteger min;
        private final BigInteger max;

        /** The type without the spec's bounds. Even a response must fit it. */
        private final IntegerShape width;

        IntegerShape(int bits, BigInteger min, BigInteger max, IntegerShape width) {
            this(bits, min, max, width, false);
        }

        private IntegerShape(
                int bits, BigInteger min, BigInteger max, IntegerShape width, boolean isString) {
            this.isString = isString;
            this.bits = bits;
            this.width = width == null ? this : width;
            this.min = min;
            this.max = max;
        }

        /** Returns the same integer type with new bounds. A null keeps the current bound. */
        IntegerShape withBounds(BigInteger newMin, BigInteger newMax) {
            BigInteger low = newMin == null ? min : newMin;
            return new IntegerShape(bits, low, newMax == null ? max : newMax, width, isString);
        }

        IntegerShape asString() {
            return new IntegerShape(bits, min, max, width, true);
        }

        /** Returns the integer in {@code json}, without checking its bounds. */
        BigInteger parse(JsonNode json) {
            if (isString) {
                if (!json.isTextual() || !DIGITS.matcher(json.textValue()).matches()) {
                    throw new Fault("must be the digits of a 64-bit integer in a string", json);
                }
                return new BigInteger(json.textValue());
            }
            if (!json.isIntegralNumber()) {
                throw new Fault("must be an integer", json);
            }
            return json.bigIntegerValue();
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            BigInteger value = parse(json);
            (reading.checksConstraints() ? this : width).check(value);
            return narrow(value);
        }

        /** Returns the Java value for an integer that the type can hold. */
        Object narrow(BigInteger value) {
            if (bits == Integer.SIZE) {
                return value.intValue();
            }
            return bits == Long.SIZE ? (Object) value.longValue() : value;
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            Number number = Values.nonNull(value);
            BigInteger integer =
                    number instanceof BigInteger big ? big : BigInteger.valueOf(number.longValue());
            check(integer);
            if (isString) {
                return TextNode.valueOf(integer.toString());
            }
            // Use the node class that the parser would, so that equal JSON gives equal trees.
            if (integer.bitLength() < Integer.SIZE) {
                return IntNode.valueOf(integer.intValue());
            }
            return integer.bitLength() < Long.SIZE
                    ? LongNode.valueOf(integer.longValue())
                    : BigIntegerNode.valueOf(integer);
        }

        void check(BigInteger value) {
            boolean isLow = value.compareTo(min) < 0;
            if (isLow || value.compareTo(max) > 0) {
                throw new Fault(
                        isLow ? "must be at least " + min : "must be at most " + max,
                        new BigIntegerNode(value));
            }
        }
    }

    /** A floating-point type. It must be finite, because JSON has no NaN or infinity. */
    static final class FloatShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            if (!json.isNumber() || !Double.isFinite(json.doubleValue())) {
                throw new Fault("must be a finite number", json);
            }
            return json.doubleValue();
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            double number = Values.<Double>nonNull(value);
            JsonNode json = DoubleNode.valueOf(number);
            if (!Double.isFinite(number)) {
                throw new Fault("must be a finite number", json);
            }
            return json;
        }
    }

    /** {@code String}, without constraints. */
    static final class StringShape extends Shape {
        @Override
        Object decode(JsonNode json, Reading reading) {
            return Json.expectText(json);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return TextNode.valueOf(Values.nonNull(value));
        }
    }
}
