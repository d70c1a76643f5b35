package runtime;

import java.io.IOException;
import java.time.Duration;
import java.util.regex.Pattern;

/** Parses server-sent events, as the HTML standard says. One parser serves all connections. */
final class EventParser {
    private static final byte[] LINE_FEED = {'\n'};
    private static final Pattern DIGITS = Pattern.compile("[0-9]+");

    private final StreamBuffer data;
    /** The name of the latest event. */
    String name;
    /** The last id of an event that a blank line has ended. */
    String lastId = "";
    /** How long the server has asked the client to wait before it resumes, or null. */
    Duration retry;

    EventParser(int limit) {
        data = new StreamBuffer(limit);
    }

    /** Returns the next event's data, which is valid until the next call, or null at the end. */
    StreamBuffer next(LineReader lines) throws IOException {
        String id = lastId;
        boolean hasData = false;
        name = "";
        data.clear();
        for (StreamBuffer line = lines.next(); line != null; line = lines.next()) {
            if (line.size == 0) {
                lastId = id;
                if (hasData) {
                    name = name.isEmpty() ? "message" : name;
                    return data;
                }
                name = "";
                continue;
            }
            int colon = 0;
            while (colon < line.size && line.bytes[colon] != ':') {
                colon++;
            }
            int start = Math.min(colon + 1, line.size);
            start += start < line.size && line.bytes[start] == ' ' ? 1 : 0;
            switch (line.lenientText(0, colon)) {
                case "data" -> {
                    data.append(LINE_FEED, 0, hasData ? 1 : 0);
                    data.append(line.bytes, start, line.size);
                    hasData = true;
                }
                case "event" -> name = line.lenientText(start, line.size);
                case "id" -> {
                    String value = line.lenientText(start, line.size);
                    id = value.indexOf('\0') < 0 ? value : id;
                }
                case "retry" -> setRetry(line.lenientText(start, line.size));
                default -> {}
            }
        }
        return null;
    }

    private void setRetry(String millis) {
        if (!DIGITS.matcher(millis).matches()) {
            return;
        }
        try {
            retry = Duration.ofMillis(Long.parseLong(millis));
        } catch (NumberFormatException tooLarge) {
            retry = Duration.ofMillis(Long.MAX_VALUE);
        }
    }
}
