package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.IsoFields;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The shape of a timestamp in a C {@code strftime} format. It ignores the locale, and a time
 * of day is in UTC. The format must not repeat a directive.
 */
final class Strftime extends Shape {
    private static final List<String> WEEKDAYS =
            List.of("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday");
    private static final List<String> MONTHS = List.of(
            "January February March April May June July August September October November December"
                    .split(" "));

    private final String format;
    private final Pattern pattern;
    /** The directive's letter for each group of the pattern, in order. */
    private final StringBuilder directives = new StringBuilder();

    Strftime(String format) {
        this.format = format;
        StringBuilder source = new StringBuilder();
        Matcher token = Pattern.compile("(?s)%(\\w)|(\\s+)|%?(.)").matcher(format);
        while (token.find()) {
            if (token.group(1) != null) {
                directives.append(token.group(1));
                source.append('(').append(patternOf(token.group(1).charAt(0))).append(')');
            } else {
                source.append(token.group(2) != null ? "\\s+" : Pattern.quote(token.group(3)));
            }
        }
        pattern = Pattern.compile(source.toString(), Pattern.CASE_INSENSITIVE);
    }

    /** Returns the regex for a directive. Longer alternatives come first, so they are preferred. */
    private static String patternOf(char letter) {
        return switch (letter) {
            case 'Y', 'G' -> "(?!0000)\\d{4}";
            case 'y' -> "\\d\\d";
            case 'm', 'I' -> "1[0-2]|0?[1-9]";
            case 'd' -> "3[01]|[12]\\d|[0 ]?[1-9]";
            case 'j' -> "36[0-6]|3[0-5]\\d|[12]\\d\\d|0?[1-9]\\d|0{0,2}[1-9]";
            case 'H' -> "2[0-3]|[01]?\\d";
            case 'M', 'S' -> "[0-5]?\\d";
            case 'f' -> "\\d{1,6}";
            case 'U', 'W', 'V' -> "5[0-3]|[0-4]?\\d";
            case 'w' -> "[0-6]";
            case 'u' -> "[1-7]";
            default ->
                    wordsOf(letter).stream().map(Pattern::quote).collect(Collectors.joining("|"));
        };
    }

    /** Returns the words that a directive accepts, or an empty list if it is numeric. */
    private static List<String> wordsOf(char letter) {
        return switch (letter) {
            case 'A' -> WEEKDAYS;
            case 'B' -> MONTHS;
            case 'a', 'b' -> (letter == 'a' ? WEEKDAYS : MONTHS).stream()
                    .map(name -> name.substring(0, 3))
                    .toList();
            case 'p' -> List.of("AM", "PM");
            case 'Z' -> List.of("UTC", "GMT");
            case 'z' -> List.of("+0000", "Z", "-0000", "+00:00", "-00:00", "+000000", "+00:00:00");
            default -> List.of();
        };
    }

    /**
     * Converts the text that a directive matched to a number. A word gives its position in the
     * directive's list, starting at 1.
     */
    private static int numberOf(char letter, String text) {
        List<String> words = wordsOf(letter);
        for (int index = 0; index < words.size(); index++) {
            if (words.get(index).equalsIgnoreCase(text)) {
                return index + 1;
            }
        }
        return letter == 'f' ? Times.nanosOf(text) : Integer.parseInt(text.trim());
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        Matcher match = pattern.matcher(Json.expectText(json));
        if (!match.matches()) {
            throw new Fault("must be a time in the format `" + format + "`", json);
        }
        int[] parts = new int[directives.length()];
        for (int index = 0; index < parts.length; index++) {
            parts[index] = numberOf(directives.charAt(index), match.group(index + 1));
        }
        int hour = part(parts, "H", part(parts, "I", 0) % 12 + (part(parts, "p", 1) - 1) * 12);
        try {
            return dateOf(parts)
                    .atTime(hour, part(parts, "M", 0), part(parts, "S", 0), part(parts, "f", 0))
                    .toInstant(ZoneOffset.UTC);
        } catch (DateTimeException e) {
            throw new Fault("must be a real date", json);
        }
    }

    /**
     * Returns the number parsed for any of the {@code wanted} directives, or {@code fallback} if
     * the format has none of them.
     */
    private int part(int[] parts, String wanted, int fallback) {
        for (int index = 0; index < parts.length; index++) {
            if (wanted.indexOf(directives.charAt(index)) >= 0) {
                return parts[index];
            }
        }
        return fallback;
    }

    private LocalDate dateOf(int[] parts) {
        int inCentury = part(parts, "y", -1);
        int year =
                part(parts, "Y", inCentury < 0 ? 1900 : inCentury + (inCentury < 69 ? 2000 : 1900));
        int ordinal = part(parts, "j", -1);
        if (ordinal > 0) {
            return LocalDate.of(year, 1, 1).plusDays(ordinal - 1);
        }
        int weekday = part(parts, "aAuw", -1);
        int fromMonday = (weekday + 6) % 7;
        int week = part(parts, "UW", -1);
        if (weekday >= 0 && week >= 0) {
            LocalDate newYear = LocalDate.of(year, 1, 1);
            int shift = part(parts, "U", -1) < 0 ? 0 : 1;
            int first = (newYear.getDayOfWeek().ordinal() + shift) % 7;
            return newYear.plusDays(
                    (week == 0 ? -first : (7 - first) % 7 + 7 * (week - 1))
                            + (fromMonday + shift) % 7);
        }
        if (weekday >= 0 && part(parts, "G", -1) > 0 && part(parts, "V", -1) >= 0) {
            LocalDate inFirstWeek = LocalDate.of(part(parts, "G", 0), 1, 4);
            return inFirstWeek.plusDays(
                    7 * (part(parts, "V", 0) - 1) + fromMonday
                            - inFirstWeek.getDayOfWeek().ordinal());
        }
        return LocalDate.of(year, part(parts, "mbB", 1), part(parts, "d", 1));
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        LocalDateTime time = fieldsOf(Times.inRange(Values.nonNull(value)));
        StringBuilder text = new StringBuilder();
        for (int at = 0; at < format.length(); at++) {
            char c = format.charAt(at);
            text.append(c == '%' ? formatDirective(format.charAt(++at), time) : String.valueOf(c));
        }
        return TextNode.valueOf(text.toString());
    }

    /**
     * Returns the date and time to print. For a format without a time of day, midnight UTC means
     * that day, because decoding gives it. Any other instant means its day in the system's zone.
     */
    private LocalDateTime fieldsOf(Instant instant) {
        LocalDateTime utc = LocalDateTime.ofInstant(instant, ZoneOffset.UTC);
        boolean hasTimeOfDay = directives.chars().anyMatch(letter -> "HIMSfp".indexOf(letter) >= 0);
        if (hasTimeOfDay || utc.toLocalTime().equals(LocalTime.MIDNIGHT)) {
            return utc;
        }
        LocalDateTime local = LocalDateTime.ofInstant(instant, ZoneId.systemDefault());
        Times.inRange(local.toInstant(ZoneOffset.UTC));
        return local;
    }

    private static String formatDirective(char letter, LocalDateTime time) {
        int weekday = time.getDayOfWeek().getValue();
        return switch (letter) {
            case 'Y' -> padded(time.getYear(), 4);
            case 'G' -> padded(time.get(IsoFields.WEEK_BASED_YEAR), 4);
            case 'y' -> padded(time.getYear() % 100, 2);
            case 'm' -> padded(time.getMonthValue(), 2);
            case 'd' -> padded(time.getDayOfMonth(), 2);
            case 'j' -> padded(time.getDayOfYear(), 3);
            case 'H' -> padded(time.getHour(), 2);
            case 'I' -> padded((time.getHour() + 11) % 12 + 1, 2);
            case 'M' -> padded(time.getMinute(), 2);
            case 'S' -> padded(time.getSecond(), 2);
            case 'f' -> padded(time.getNano() / 1000, 6);
            case 'U' -> padded((time.getDayOfYear() + 6 - weekday % 7) / 7, 2);
            case 'W' -> padded((time.getDayOfYear() + 7 - weekday) / 7, 2);
            case 'V' -> padded(time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR), 2);
            case 'w' -> padded(weekday % 7, 1);
            case 'u' -> padded(weekday, 1);
            case 'a', 'A' -> wordsOf(letter).get(weekday - 1);
            case 'b', 'B' -> wordsOf(letter).get(time.getMonthValue() - 1);
            case 'p' -> wordsOf(letter).get(time.getHour() / 12);
            case 'z', 'Z' -> wordsOf(letter).get(0);
            default -> String.valueOf(letter);
        };
    }

    private static String padded(int number, int width) {
        String digits = Integer.toString(number);
        return "0".repeat(Math.max(0, width - digits.length())) + digits;
    }
}
