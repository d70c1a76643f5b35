package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/** The shape of an enum, which is sent as a plain string or integer. */
final class EnumShape extends Shape implements Shapes.EnumMembers {
    private final Shape values;
    private final Function<Object, Object> valueOf;
    private final Map<Object, Object> byValue = new LinkedHashMap<>();
    private Function<Object, Object> other;

    EnumShape(
            Shape values, Function<Object, Object> valueOf, Consumer<Shapes.EnumMembers> describe) {
        this.values = values;
        this.valueOf = valueOf;
        describe.accept(this);
    }

    @Override
    public void member(Object member) {
        byValue.put(valueOf.apply(member), member);
    }

    @Override
    public void other(Function<Object, Object> create) {
        other = create;
    }

    List<Object> members() {
        return List.copyOf(byValue.values());
    }

    /** Returns the Java value for a string or an integer, or null if a closed enum lacks it. */
    Object find(Object value) {
        Object member = byValue.get(value);
        return member == null && other != null ? other.apply(value) : member;
    }

    String rule() {
        return Json.mustBeOneOf(byValue.keySet());
    }

    @Override
    boolean hasValue(JsonNode json) {
        return other != null || byValue.isEmpty() || byValue.containsKey(Constant.valueOf(json));
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        Object member = find(values.decode(json, reading));
        if (member == null) {
            throw new Fault(rule(), json);
        }
        return member;
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        return values.encode(valueOf.apply(Values.nonNull(value)), writing);
    }
}
