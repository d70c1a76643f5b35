package runtime;

import java.net.http.HttpHeaders;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Map;

/** Writes and reads a file's name in the header {@code Content-Disposition}. */
final class Disposition {
    private Disposition() {}

    static String of(String name) {
        boolean isPlain =
                name.chars().allMatch(c -> c >= ' ' && c <= '~' && "\"\\%".indexOf(c) < 0);
        return isPlain
                ? "attachment; filename=\"" + name + "\""
                : "attachment; filename*=UTF-8''" + Urls.escape(name);
    }

    /** Returns the name without any folder, or null if there is none that is safe to use. */
    static String nameIn(HttpHeaders headers) {
        Map<String, String> parameters = Headers.parameters(headers, "Content-Disposition");
        String encoded = decode(parameters.getOrDefault("filename*", ""));
        String path = encoded == null ? parameters.getOrDefault("filename", "") : encoded;
        String name = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
        boolean isUsable =
                !name.matches("\\.{0,2}") && name.chars().noneMatch(Character::isISOControl);
        return isUsable ? name : null;
    }

    /** Decodes {@code CHARSET'LANGUAGE'TEXT} (RFC 8187). Returns null for anything else. */
    private static String decode(String value) {
        String[] parts = value.split("'", 3);
        boolean isLatin = parts[0].equalsIgnoreCase("iso-8859-1");
        if (parts.length < 3 || !(isLatin || parts[0].equalsIgnoreCase("utf-8"))) {
            return null;
        }
        Charset charset = isLatin ? StandardCharsets.ISO_8859_1 : StandardCharsets.UTF_8;
        try {
            return charset.newDecoder().decode(ByteBuffer.wrap(Urls.unescape(parts[2]))).toString();
        } catch (CharacterCodingException e) {
            return null;
        }
    }
}
