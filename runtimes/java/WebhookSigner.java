package runtime;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Makes and checks one kind of signature. No message has a secret or a signature. */
record WebhookSigner(
        WebhookTable.SignatureKind kind,
        String header,
        String prefix,
        String idHeader,
        String timestampHeader,
        long tolerance) {
    private static final String ALGORITHM = "HmacSHA256";

    Map<String, String> sign(byte[] body, String secret, String id, long seconds) {
        String time = Long.toString(seconds);
        String digest = digest(keyOf(secret), id, time, body);
        Map<String, String> headers = new LinkedHashMap<>();
        if (kind == WebhookTable.SignatureKind.STANDARD) {
            headers.put(idHeader, id);
            headers.put(timestampHeader, time);
        }
        headers.put(header, switch (kind) {
            case STANDARD -> "v1," + digest;
            case STRIPE -> "t=" + time + ",v1=" + digest;
            case HMAC -> prefix + digest;
        });
        return headers;
    }

    boolean isIn(WebhookRequest request) {
        return request.header(header).isPresent();
    }

    /** Returns why the request's signature is not right, or null if it is. */
    String problemWith(WebhookRequest request, String secret) {
        String text = request.header(header).orElse(null);
        if (text == null) {
            return missing(header);
        }
        byte[] key = keyOf(secret);
        String id = null;
        String time = null;
        List<String> entries;
        switch (kind) {
            case STANDARD -> {
                id = request.header(idHeader).orElse("");
                time = request.header(timestampHeader).orElse("");
                if (id.isEmpty() || time.isEmpty()) {
                    return missing(id.isEmpty() ? idHeader : timestampHeader);
                }
                // Several lines of one header are joined with a comma and a space.
                entries = after("v1,", text.split(",? "));
            }
            case STRIPE -> {
                time = after("t=", text.split(",")).stream().findFirst().orElse("");
                entries = after("v1=", text.split(","));
            }
            default -> entries = after(prefix, text).stream()
                    .map(hex -> hex.toLowerCase(Locale.ROOT))
                    .toList();
        }
        if (time != null && !time.matches("[0-9]{1,18}")) {
            return "the timestamp for " + header + " is not a number of seconds";
        }
        byte[] right = utf8(digest(key, id, time, request.body));
        if (entries.stream().noneMatch(entry -> MessageDigest.isEqual(right, utf8(entry)))) {
            return "the header " + header + " has no signature of this body with this secret";
        }
        boolean isStale = time != null
                && Math.abs(Instant.now().getEpochSecond() - Long.parseLong(time)) > tolerance;
        return isStale
                ? "the timestamp for " + header + " is over " + tolerance + " seconds from now"
                : null;
    }

    private static String missing(String name) {
        return "the header " + name + " is missing";
    }

    /** Returns the rest of each entry that has this start. */
    private static List<String> after(String start, String... entries) {
        return Arrays.stream(entries)
                .map(String::trim)
                .filter(entry -> entry.startsWith(start))
                .map(entry -> entry.substring(start.length()))
                .toList();
    }

    private byte[] keyOf(String secret) {
        String text = secret == null ? "" : secret;
        byte[] key;
        try {
            key = kind == WebhookTable.SignatureKind.STANDARD
                    ? Base64.getDecoder().decode(text.replaceFirst("^whsec_", ""))
                    : Values.utf8(text);
        } catch (Fault fault) {
            throw new IllegalArgumentException("the secret " + fault.getMessage());
        } catch (IllegalArgumentException e) {
            // Its message quotes a character of the secret, so it is not passed on.
            throw new IllegalArgumentException("the secret must be base64, after any whsec_");
        }
        if (key.length == 0) {
            throw new IllegalArgumentException("the secret must not be empty");
        }
        return key;
    }

    private String digest(byte[] key, String id, String time, byte[] body) {
        try {
            Mac mac = Mac.getInstance(ALGORITHM);
            mac.init(new SecretKeySpec(key, ALGORITHM));
            mac.update(utf8(switch (kind) {
                case STANDARD -> id + "." + time + ".";
                case STRIPE -> time + ".";
                case HMAC -> "";
            }));
            return kind == WebhookTable.SignatureKind.STANDARD
                    ? Base64.getEncoder().encodeToString(mac.doFinal(body))
                    : HexFormat.of().formatHex(mac.doFinal(body));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JVM must have " + ALGORITHM, e);
        }
    }

    private static byte[] utf8(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }
}
