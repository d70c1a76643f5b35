package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The shape of a redacted member, whose value is hidden in printed text and error messages. */
final class Redacted extends Containers.Wrapper {
    private final boolean hashes;
    private final Pattern visiblePattern;
    private final int[] groups;

    Redacted(Shape inner, Shapes.Redaction redaction) {
        super(inner);
        hashes = redaction.hashes;
        visiblePattern = redaction.regex;
        groups = redaction.groups;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        try {
            return inner.decode(json, reading);
        } catch (Fault fault) {
            throw fault.withoutValue();
        }
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        try {
            return inner.encode(value, writing);
        } catch (Fault fault) {
            throw fault.withoutValue();
        }
    }

    @Override
    boolean isRedacted() {
        return true;
    }

    @Override
    Object redact(Object value) {
        if (value instanceof Optional<?> optional) {
            return optional.map(this::redact);
        }
        if (value instanceof List<?> items) {
            return items.stream().map(this::hide).toList();
        }
        if (value instanceof Map<?, ?> entries) {
            Map<Object, Object> redacted = new LinkedHashMap<>();
            entries.forEach((key, item) -> redacted.put(key, hide(item)));
            return redacted;
        }
        return hide(value);
    }

    private Object hide(Object value) {
        if (value instanceof Optional<?> optional) {
            return optional.map(this::hide);
        }
        String visible = visiblePattern != null && value instanceof String text
                ? visibleParts(text)
                : null;
        if (!hashes) {
            return visible == null ? "********" : visible;
        }
        if (value instanceof Bytes) {
            return "null";
        }
        return md5(formatLikePython(value)) + (visible == null ? "" : " (" + visible + ")");
    }

    /** Returns the parts of the text that stay visible, or null if the pattern finds none. */
    private String visibleParts(String text) {
        Matcher match = visiblePattern.matcher(text);
        try {
            if (!match.find()) {
                return null;
            }
        } catch (StackOverflowError e) {
            return null;
        }
        StringJoiner visible = new StringJoiner("***");
        for (int group : groups) {
            visible.add(Objects.requireNonNullElse(match.group(group), ""));
        }
        return visible.toString();
    }

    /**
     * Formats a value as Python does. Servers hash this form in their logs, and the client's hashes
     * must match theirs.
     */
    private static String formatLikePython(Object value) {
        if (value instanceof Boolean flag) {
            return flag ? "True" : "False";
        }
        if (!(value instanceof Double number) || number == 0 || !Double.isFinite(number)) {
            return String.valueOf(value);
        }
        BigDecimal digits = Values.shortest(number);
        int exponent = digits.precision() - digits.scale() - 1;
        if (exponent >= -4 && exponent < 16) {
            return digits.toPlainString() + (digits.scale() > 0 ? "" : ".0");
        }
        return digits.scaleByPowerOfTen(-exponent).toPlainString()
                + String.format(Locale.ROOT, "e%+03d", exponent);
    }

    private static String md5(String text) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("MD5")
                            .digest(text.getBytes(StandardCharsets.UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            return "********";
        }
    }
}
