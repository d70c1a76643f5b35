package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The shapes of dates and times in standard forms. */
final class Times {
    private static final Instant FIRST = Instant.parse("0001-01-01T00:00:00Z");
    private static final Instant PAST_LAST = Instant.parse("+10000-01-01T00:00:00Z");

    private Times() {}

    static Instant inRange(Instant time) {
        if (time.isBefore(FIRST) || !time.isBefore(PAST_LAST)) {
            throw new Fault("must be in the years 1 to 9999", TextNode.valueOf(time.toString()));
        }
        return time;
    }

    static int nanosOf(String fraction) {
        return fraction == null ? 0 : Integer.parseInt((fraction + "00000000").substring(0, 9));
    }

    static final class Rfc3339 extends Shape {
        private static final Pattern FORM = Pattern.compile("(?i)(\\d{4}-\\d\\d-\\d\\d)T([01]\\d|2[0-3]):([0-5]\\d)"
                + ":([0-5]\\d|60)(?:\\.(\\d+))?(?:Z|([+-])([01]\\d|2[0-3]):([0-5]\\d))");

        @Override
        Object read(JsonNode json, Reading reading) {
            Matcher match = FORM.matcher(Json.expectText(json));
            if (!match.matches()) {
                throw new Fault("must be a time in RFC 3339 form", json);
            }
            int offset = match.group(6) == null ? 0 : minutes(match, 7) * (match.group(6).equals("-") ? -1 : 1);
            long seconds = (minutes(match, 2) - offset) * 60L + Integer.parseInt(match.group(4));
            long midnight = Day.parse(match.group(1), json).toEpochDay() * 86_400;
            return Instant.ofEpochSecond(midnight + seconds, nanosOf(match.group(5)));
        }

        private static int minutes(Matcher match, int hours) {
            return Integer.parseInt(match.group(hours)) * 60 + Integer.parseInt(match.group(hours + 1));
        }

        @Override
        JsonNode write(Object value) {
            return TextNode.valueOf(inRange(Values.present(value)).toString());
        }
    }

    static final class Day extends Shape {
        static LocalDate parse(String text, JsonNode json) {
            try {
                return LocalDate.parse(text);
            } catch (DateTimeException e) {
                throw new Fault("must have a real date in the form 2024-05-31", json);
            }
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            return parse(Json.expectText(json), json);
        }

        @Override
        JsonNode write(Object value) {
            LocalDate day = Values.present(value);
            inRange(day.atStartOfDay().toInstant(ZoneOffset.UTC));
            return TextNode.valueOf(day.toString());
        }
    }

    /** A format that no value can fit. */
    static final class Impossible extends Shape {
        private final String flaw;

        Impossible(String flaw) {
            this.flaw = flaw;
        }

        @Override
        Object read(JsonNode json, Reading reading) {
            return write(json);
        }

        @Override
        JsonNode write(Object value) {
            throw new Fault("has a format that cannot be used: " + flaw);
        }
    }
}
