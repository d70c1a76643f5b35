package runtime;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The base class of every exception that a call or a {@link Codec} throws. */
public abstract class ApiException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** A shorter text is as likely to be in a message by chance. */
    static final int SHORTEST_SECRET = 6;

    private final transient Reply reply;
    /** The message without any credential that the server repeated, or null until a call ends. */
    private volatile String masked;

    ApiException(String route, String message, Reply reply, Throwable cause) {
        super(route == null ? message : route + ": " + message, cause);
        this.reply = reply;
    }

    /** Returns the status, body and request id of the response, if there was one. */
    public Optional<Reply> reply() {
        return Optional.ofNullable(reply);
    }

    /** True for an HTTP error or a route's own error with the status 400. */
    public final boolean isBadRequest() {
        return failedStatus() == 400;
    }

    /** True for an HTTP error or a route's own error with the status 401. */
    public final boolean isUnauthorized() {
        return failedStatus() == 401;
    }

    /** True for an HTTP error or a route's own error with the status 403. */
    public final boolean isForbidden() {
        return failedStatus() == 403;
    }

    /** True for an HTTP error or a route's own error with the status 404. */
    public final boolean isNotFound() {
        return failedStatus() == 404;
    }

    /** True for an HTTP error or a route's own error with the status 409. */
    public final boolean isConflict() {
        return failedStatus() == 409;
    }

    /** True for an HTTP error or a route's own error with the status 422. */
    public final boolean isUnprocessable() {
        return failedStatus() == 422;
    }

    /** True for an HTTP error or a route's own error with the status 429. */
    public final boolean isRateLimited() {
        return failedStatus() == 429;
    }

    /** True for an HTTP error or a route's own error with a status from 500 to 599. */
    public final boolean isServerError() {
        return failedStatus() / 100 == 5;
    }

    private int failedStatus() {
        boolean isFailure = this instanceof HttpException || this instanceof RouteException;
        return isFailure && reply != null ? reply.status() : 0;
    }

    @Override
    public String getMessage() {
        return masked == null ? super.getMessage() : masked;
    }

    void hide(List<String> secrets) {
        masked = mask(getMessage(), secrets);
    }

    /** Replaces each secret with asterisks, and also one that shortening the text has cut off. */
    static String mask(String message, List<String> secrets) {
        List<String> longestFirst = secrets.stream()
                .filter(secret -> secret.length() >= SHORTEST_SECRET)
                .sorted(Comparator.comparing(String::length).reversed())
                .toList();
        String text = message;
        for (String secret : longestFirst) {
            text = text.replace(secret, "***");
            int end = text.endsWith("...") ? text.length() - 3 : 0;
            for (int kept = Math.min(end, secret.length()); kept >= SHORTEST_SECRET; kept--) {
                if (text.regionMatches(end - kept, secret, 0, kept)) {
                    text = text.substring(0, end - kept) + "***...";
                    break;
                }
            }
        }
        return text;
    }
}
