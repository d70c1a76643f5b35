import api.runtime.ApiException;
import api.runtime.Codec;

/** Decodes and re-encodes each JSON value that a test sends, and reports the result. */
final class Roundtrip {
    private Roundtrip() {}

    public static void main(String[] args) throws Exception {
        Lines.serve((request, response) -> {
            Codec<Object> codec = Lines.codec(request.get("type"));
            try {
                String encoded = codec.toJson(codec.fromTree(request.get("value")));
                response.put("ok", true).set("value", Lines.MAPPER.readTree(encoded));
            } catch (ApiException e) {
                response.put("ok", false).put("error", e.getMessage());
            }
        });
    }
}
