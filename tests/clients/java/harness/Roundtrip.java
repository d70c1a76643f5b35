import api.runtime.ApiException;
import api.runtime.Codec;

final class Roundtrip {
    private Roundtrip() {}

    public static void main(String[] args) throws Exception {
        Lines.serve((question, answer) -> {
            Codec<Object> codec = Lines.codec(question.get("type"));
            try {
                String written = codec.toJson(codec.fromTree(question.get("value")));
                answer.put("ok", true).set("value", Lines.MAPPER.readTree(written));
            } catch (ApiException e) {
                answer.put("ok", false).put("error", e.getMessage());
            }
        });
    }
}
