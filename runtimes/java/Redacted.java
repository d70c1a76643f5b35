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

/** A member that logs must not show. */
final class Redacted extends Containers.Wrapper {
    private final boolean hashes;
    private final Pattern keep;
    private final int[] groups;

    Redacted(Shape inner, Shapes.Redaction redaction) {
        super(inner);
        hashes = redaction.hashes;
        keep = redaction.regex;
        groups = redaction.groups;
    }

    @Override
    Object read(JsonNode json, Reading reading) {
        try {
            return inner.read(json, reading);
        } catch (Fault fault) {
            throw fault.withoutValue();
        }
    }

    @Override
    JsonNode write(Object value) {
        try {
            return inner.write(value);
        } catch (Fault fault) {
            throw fault.withoutValue();
        }
    }

    @Override
    boolean isSecret() {
        return true;
    }

    @Override
    Object show(Object value) {
        if (value instanceof Optional<?> optional) {
            return optional.map(this::show);
        }
        if (value instanceof List<?> items) {
            return items.stream().map(this::hide).toList();
        }
        if (value instanceof Map<?, ?> entries) {
            Map<Object, Object> shown = new LinkedHashMap<>();
            entries.forEach((key, item) -> shown.put(key, hide(item)));
            return shown;
        }
        return hide(value);
    }

    private Object hide(Object value) {
        if (value instanceof Optional<?> optional) {
            return optional.map(this::hide);
        }
        String kept = keep != null && value instanceof String text ? keptOf(text) : null;
        if (!hashes) {
            return kept == null ? "********" : kept;
        }
        if (value instanceof Bytes) {
            return "null";
        }
        return md5(asPythonPrints(value)) + (kept == null ? "" : " (" + kept + ")");
    }

    private String keptOf(String text) {
        Matcher match = keep.matcher(text);
        try {
            if (!match.find()) {
                return null;
            }
        } catch (StackOverflowError e) {
            return null;
        }
        StringJoiner kept = new StringJoiner("***");
        for (int group : groups) {
            kept.add(Objects.requireNonNullElse(match.group(group), ""));
        }
        return kept.toString();
    }

    /** Hashes must match those in the logs of servers, which are made from this text. */
    private static String asPythonPrints(Object value) {
        if (value instanceof Boolean flag) {
            return flag ? "True" : "False";
        }
        if (!(value instanceof Double number) || number == 0 || !Double.isFinite(number)) {
            return String.valueOf(value);
        }
        BigDecimal digits = BigDecimal.valueOf(number).stripTrailingZeros();
        int exponent = digits.precision() - digits.scale() - 1;
        if (exponent >= -4 && exponent < 16) {
            return digits.toPlainString() + (digits.scale() > 0 ? "" : ".0");
        }
        return digits.scaleByPowerOfTen(-exponent).toPlainString() + String.format(Locale.ROOT, "e%+03d", exponent);
    }

    private static String md5(String text) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("MD5").digest(text.getBytes(StandardCharsets.UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            return "********";
        }
    }
}
