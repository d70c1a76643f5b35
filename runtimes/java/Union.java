package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** The shape of a union whose tag travels. It is for generated code. */
public final class Union extends Shape {
    /** Describes some of the tags. */
    @FunctionalInterface
    public interface Part {
        void describe(Union tags);
    }

    /** A void tag has no shape, and one value, which {@code constant} is. */
    record Member(String tag, Object constant, Layout layout, Shape shape, boolean isFlat) {
        boolean mayBeBare() {
            return shape == null || shape.isNullable();
        }

        Object bare() {
            return shape == null ? constant : layout.create(Optional.empty());
        }
    }

    final Map<String, Member> byTag = new LinkedHashMap<>();
    /** By class, or by an enum's constant. */
    private final Map<Object, Member> byIdentity = new HashMap<>();
    private final String key;
    private Layout other;

    Union(String key, Part[] parts) {
        this.key = key;
        for (Part part : parts) {
            part.describe(this);
        }
    }

    public void bare(String tag, Object constant) {
        add(identityOf(constant), new Member(tag, constant, null, null, false));
    }

    public void nested(String tag, Class<?> type, Shape shape) {
        add(type, new Member(tag, null, new Layout(type), shape, false));
    }

    /** The value is a struct whose keys stand beside the tag. */
    public void flat(String tag, Class<?> type, Shape shape) {
        add(type, new Member(tag, null, new Layout(type), shape, true));
    }

    public void other(Class<?> type) {
        other = new Layout(type);
    }

    private void add(Object identity, Member member) {
        byTag.put(member.tag, member);
        byIdentity.put(identity, member);
    }

    private static Object identityOf(Object value) {
        return value instanceof Enum<?> ? value : value.getClass();
    }

    Member memberOf(Object value) {
        return byIdentity.get(identityOf(Values.present(value)));
    }

    @Override
    Object read(JsonNode json, Reading reading) {
        boolean isBare = key == null || json.isTextual();
        String tag = isBare ? Json.expectText(json) : Json.tagOf(json, key);
        Member member = byTag.get(tag);
        if (member == null) {
            if (other != null) {
                return other.create(json);
            }
            Fault fault = Json.unknownTag(tag, byTag.keySet());
            throw isBare ? fault : fault.at(key);
        }
        if (member.shape == null || (member.mayBeBare() && json.size() <= 1)) {
            return member.bare();
        }
        ObjectNode rest = Json.without(Json.expectObject(json), key);
        return member.layout.create(
                member.isFlat ? member.shape.read(rest, reading) : readNested(member, rest, reading));
    }

    private static Object readNested(Member member, ObjectNode rest, Reading reading) {
        JsonNode held = rest.remove(member.tag);
        if (!rest.isEmpty()) {
            throw new Fault("cannot stand beside the tag " + member.tag).at(rest.fieldNames().next());
        }
        try {
            if (held == null) {
                throw new Fault("is missing");
            }
            return member.shape.read(held, reading);
        } catch (Fault fault) {
            throw fault.at(member.tag);
        }
    }

    @Override
    JsonNode write(Object value) {
        Member member = memberOf(value);
        if (member == null) {
            return Shapes.ANY.write(other.get(value, 0));
        }
        Object held = member.shape == null ? Optional.empty() : member.layout.get(value, 0);
        if (held instanceof Optional<?> optional && optional.isEmpty()) {
            return key == null ? TextNode.valueOf(member.tag) : Json.object().put(key, member.tag);
        }
        try {
            JsonNode json = member.shape.write(held);
            return Json.beside(key, member.tag, member.isFlat ? json : Json.object().set(member.tag, json));
        } catch (Fault fault) {
            throw fault.at(member.tag);
        }
    }

    String print(Object value) {
        Member member = memberOf(value);
        return value.getClass().getSimpleName() + "[value=" + member.shape.show(member.layout.get(value, 0)) + "]";
    }
}
