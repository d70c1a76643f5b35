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

/** The shapes of values that hold no others. */
final class Scalars {
    private Scalars() {}

    static final class Nothing extends Shape {
        @Override
        Object read(JsonNode json, Reading reading) {
            return null;
        }

        @Override
        JsonNode write(Object value) {
            return NullNode.instance;
        }
    }

    static final class Anything extends Shape {
        @Override
        Object read(JsonNode json, Reading reading) {
            return json;
        }

        @Override
        JsonNode write(Object value) {
            return Values.<JsonNode>present(value).deepCopy();
        }
    }

    static final class Flag extends Shape {
        @Override
        Object read(JsonNode json, Reading reading) {
            if (!json.isBoolean()) {
                throw new Fault("must be true or false", json);
            }
            return json.booleanValue();
        }

        @Override
        JsonNode write(Object value) {
            return BooleanNode.valueOf(Values.<Boolean>present(value));
        }
    }

    /** Bytes stay bytes until text is written, so that a raw body or a file is never encoded. */
    static final class Binary extends Shape {
        private static final Pattern SKIPPED = Pattern.compile("[\\p{ASCII}&&[^A-Za-z0-9+/=]]");

        @Override
        Object read(JsonNode json, Reading reading) {
            if (json instanceof BinaryNode binary) {
                return Bytes.of(binary.binaryValue());
            }
            String text = SKIPPED.matcher(Json.expectText(json)).replaceAll("");
            if (text.length() % 4 != 0) {
                throw new Fault("must be base64 with padding", json);
            }
            try {
                return Bytes.of(Base64.getDecoder().decode(text));
            } catch (IllegalArgumentException e) {
                throw new Fault("must be base64", json);
            }
        }

        @Override
        JsonNode write(Object value) {
            return BinaryNode.valueOf(Values.<Bytes>present(value).toByteArray());
        }
    }

    /** An {@code Integer}, a {@code Long} or a {@code BigInteger}, as {@code bits} says. */
    static final class Whole extends Shape {
        private final int bits;
        private final BigInteger min;
        private final BigInteger max;

        Whole(int bits, BigInteger min, BigInteger max) {
            this.bits = bits;
            this.min = min;
            this.max = max;
        }

        /** The same kind of integer with other bounds. A bound that is null stays as it is. */
        Whole within(BigInteger newMin, BigInteger newMax) {
            return new Whole(bits, newMin == null ? min : newMin, newMax == null ? max : newMax);
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            if (!json.isIntegralNumber()) {
                throw new Fault("must be an integer", json);
            }
            BigInteger value = json.bigIntegerValue();
            if (reading.isTrial() || value.bitLength() >= bits) {
                check(value);
            }
            if (bits == Integer.SIZE) {
                return value.intValue();
            }
            return bits == Long.SIZE ? (Object) value.longValue() : value;
        }

        @Override
        JsonNode write(Object value) {
            Number number = Values.present(value);
            BigInteger whole = number instanceof BigInteger big ? big : BigInteger.valueOf(number.longValue());
            check(whole);
            // The kind of node that parsing gives, so that trees compare equal.
            if (whole.bitLength() < Integer.SIZE) {
                return IntNode.valueOf(whole.intValue());
            }
            return whole.bitLength() < Long.SIZE ? LongNode.valueOf(whole.longValue()) : BigIntegerNode.valueOf(whole);
        }

        private void check(BigInteger value) {
            boolean isLow = value.compareTo(min) < 0;
            if (isLow || value.compareTo(max) > 0) {
                throw new Fault(
                        isLow ? "must be at least " + min : "must be at most " + max, new BigIntegerNode(value));
            }
        }
    }

    static final class Real extends Shape {
        @Override
        Object read(JsonNode json, Reading reading) {
            if (!json.isNumber() || !Double.isFinite(json.doubleValue())) {
                throw new Fault("must be a finite number", json);
            }
            return json.doubleValue();
        }

        @Override
        JsonNode write(Object value) {
            double number = Values.<Double>present(value);
            JsonNode json = DoubleNode.valueOf(number);
            if (!Double.isFinite(number)) {
                throw new Fault("must be a finite number", json);
            }
            return json;
        }
    }

    static final class Text extends Shape {
        @Override
        Object read(JsonNode json, Reading reading) {
            return Json.expectText(json);
        }

        @Override
        JsonNode write(Object value) {
            return TextNode.valueOf(Values.present(value));
        }
    }
}
