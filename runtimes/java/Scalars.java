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
        private final int bits;
        private final BigInteger min;
        private final BigInteger max;

        /** The type without the spec's bounds. Even a response must fit it. */
        private final IntegerShape width;

        IntegerShape(int bits, BigInteger min, BigInteger max, IntegerShape width) {
            this.bits = bits;
            this.width = width == null ? this : width;
            this.min = min;
            this.max = max;
        }

        /** Returns the same integer type with new bounds. A null keeps the current bound. */
        IntegerShape withBounds(BigInteger newMin, BigInteger newMax) {
            return new IntegerShape(
                    bits, newMin == null ? min : newMin, newMax == null ? max : newMax, width);
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            if (!json.isIntegralNumber()) {
                throw new Fault("must be an integer", json);
            }
            BigInteger value = json.bigIntegerValue();
            (reading.checksConstraints() ? this : width).check(value);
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
            // Use the node class that the parser would, so that equal JSON gives equal trees.
            if (integer.bitLength() < Integer.SIZE) {
                return IntNode.valueOf(integer.intValue());
            }
            return integer.bitLength() < Long.SIZE
                    ? LongNode.valueOf(integer.longValue())
                    : BigIntegerNode.valueOf(integer);
        }

        private void check(BigInteger value) {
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
