package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The shapes of dates and times in standard formats, and helpers for all timestamps. */
final class Times {
    private static final Instant MIN = Instant.parse("0001-01-01T00:00:00Z");
    private static final Instant MAX_EXCLUSIVE = Instant.parse("+10000-01-01T00:00:00Z");

    private Times() {}

    /** Returns the time, or throws if it is outside the years 1 to 9999. */
    static Instant inRange(Instant time) {
        if (time.isBefore(MIN) || !time.isBefore(MAX_EXCLUSIVE)) {
            throw new Fault("must be in the years 1 to 9999", TextNode.valueOf(time.toString()));
        }
        return time;
    }

    /** Converts the digits after a second's decimal point to nanoseconds. Null gives 0. */
    static int nanosOf(String fraction) {
        return fraction == null ? 0 : Integer.parseInt((fraction + "00000000").substring(0, 9));
    }

    /** {@code schema.DateTime}, which is decoded with any offset and encoded in UTC. */
    static final class Rfc3339 extends Shape {
        private static final Pattern PATTERN = Pattern.compile(
                "(?i)(\\d{4}-\\d\\d-\\d\\d)T([01]\\d|2[0-3]):([0-5]\\d)"
                + ":([0-5]\\d|60)(?:\\.(\\d+))?(?:Z|([+-])([01]\\d|2[0-3]):([0-5]\\d))");

        @Override
        Object decode(JsonNode json, Reading reading) {
            Matcher match = PATTERN.matcher(Json.expectText(json));
            if (!match.matches()) {
                throw new Fault("must be a time in RFC 3339 form", json);
            }
            int offset = match.group(6) == null
                    ? 0
                    : minutes(match, 7) * (match.group(6).equals("-") ? -1 : 1);
            long seconds = (minutes(match, 2) - offset) * 60L + Integer.parseInt(match.group(4));
            long midnight = DateShape.parse(match.group(1), json).toEpochDay() * 86_400;
            return Instant.ofEpochSecond(midnight + seconds, nanosOf(match.group(5)));
        }

        private static int minutes(Matcher match, int hoursGroup) {
            return Integer.parseInt(match.group(hoursGroup)) * 60
                    + Integer.parseInt(match.group(hoursGroup + 1));
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            return TextNode.valueOf(inRange(Values.nonNull(value)).toString());
        }
    }

    /** {@code schema.Date}, such as 2024-05-31. */
    static final class DateShape extends Shape {
        static LocalDate parse(String text, JsonNode json) {
            try {
                return LocalDate.parse(text);
            } catch (DateTimeException e) {
                throw new Fault("must have a real date in the form 2024-05-31", json);
            }
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            return parse(Json.expectText(json), json);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            LocalDate day = Values.nonNull(value);
            inRange(day.atStartOfDay().toInstant(ZoneOffset.UTC));
            return TextNode.valueOf(day.toString());
        }
    }

    /** A timestamp whose format cannot be used, so encoding and decoding always fail. */
    static final class UnusableFormat extends Shape {
        private final String reason;

        UnusableFormat(String reason) {
            this.reason = reason;
        }

        @Override
        Object decode(JsonNode json, Reading reading) {
            return encode(json, Writing.EVERYTHING);
        }

        @Override
        JsonNode encode(Object value, Writing writing) {
            throw new Fault("has a format that cannot be used: " + reason);
        }
    }
}
