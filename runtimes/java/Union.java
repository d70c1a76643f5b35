package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The shape of a union that is sent with its tag. For generated code only. */
public final class Union extends Shape {
    /** Describes some of the tags. */
    @FunctionalInterface
    public interface Part {
        void describe(Union tags);
    }

    /**
     * One tag of the union, or one member of a choice. A void tag has a null {@code shape}.
     *
     * @param constant the member's only Java value, or null if it has several
     * @param layout the record around the member's value, or null if there is none
     */
    record Member(String tag, Object constant, Layout layout, Shape shape, boolean isFlat) {
        /** True if the tag can be sent without a value, because it is void or nullable. */
        boolean mayOmitValue() {
            return shape == null || shape.isNullable();
        }

        /** Returns the Java value for the tag when it is sent without a value. */
        Object withoutValue() {
            return shape == null ? constant : layout.create(Optional.empty());
        }

        /** Returns the Java value for what the member's shape has decoded. */
        Object wrap(Object payload) {
            if (constant != null) {
                return constant;
            }
            return layout == null ? payload : layout.create(payload);
        }

        String print(Object value) {
            return value.getClass().getSimpleName()
                    + "[value=" + shape.redact(layout.get(value, 0)) + "]";
        }
    }

    private record Range(int first, int last) {}

    /** The status of an error whose tag does not give one. */
    private static final Range DEFAULT_STATUS = new Range(409, 409);

    final Map<String, Member> byTag = new LinkedHashMap<>();
    /** The members by their record class, or by their constant if the union is an enum. */
    private final Map<Object, Member> byIdentity = new HashMap<>();
    private final Map<String, Range> statuses = new HashMap<>();
    private final String key;
    private Layout other;

    Union(String key, Part[] parts) {
        this.key = key;
        for (Part part : parts) {
            part.describe(this);
        }
    }

    /** Adds a void tag, which is always decoded as {@code constant}. */
    public void bare(String tag, Object constant) {
        add(identityOf(constant), new Member(tag, constant, null, null, false));
    }

    /** Adds a tag whose value is sent under the tag's name. */
    public void nested(String tag, Class<?> type, Shape shape) {
        add(type, new Member(tag, null, new Layout(type), shape, false));
    }

    /** Adds a tag whose value is a struct, with its fields in the same JSON object as the tag. */
    public void flat(String tag, Class<?> type, Shape shape) {
        add(type, new Member(tag, null, new Layout(type), shape, true));
    }

    /** Sets the class that an unknown tag is decoded as. Without one, it is an error. */
    public void other(Class<?> type) {
        other = new Layout(type);
    }

    /** Sets the status that a member of an untagged union is sent with, as a route's error. */
    public void status(String tag, int status) {
        status(tag, status, status);
    }

    /** Like {@link #status(String, int)}, for every status from {@code first} to {@code last}. */
    public void status(String tag, int first, int last) {
        statuses.put(tag, new Range(first, last));
    }

    /**
     * Returns the members that a route's error with this status can be: those of the narrowest
     * range. A status that no member has is one that the protocol adds, and stands for the default.
     */
    List<Member> withStatus(int status) {
        Optional<Range> wanted = narrowest(status).or(() -> narrowest(DEFAULT_STATUS.first));
        return byTag.values().stream()
                .filter(member -> wanted.equals(Optional.of(rangeOf(member))))
                .toList();
    }

    private Optional<Range> narrowest(int status) {
        return byTag.values().stream()
                .map(this::rangeOf)
                .filter(range -> range.first <= status && status <= range.last)
                .min(Comparator.comparing(range -> range.last - range.first));
    }

    private Range rangeOf(Member member) {
        return statuses.getOrDefault(member.tag, DEFAULT_STATUS);
    }

    private void add(Object identity, Member member) {
        byTag.put(member.tag, member);
        byIdentity.put(identity, member);
    }

    private static Object identityOf(Object value) {
        return value instanceof Enum<?> ? value : value.getClass();
    }

    Member memberOf(Object value) {
        return byIdentity.get(identityOf(Values.nonNull(value)));
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        boolean isTagOnly = key == null || json.isTextual();
        String tag = isTagOnly ? Json.expectText(json) : Json.tagOf(json, key);
        Member member = byTag.get(tag);
        if (member == null) {
            if (other != null) {
                reading.countUnknownKeys(json.size());
                return other.create(json);
            }
            Fault fault = Json.unknownTag(tag, byTag.keySet());
            throw isTagOnly ? fault : fault.at(key);
        }
        if (member.shape == null || (member.mayOmitValue() && json.size() <= 1)) {
            reading.countUnknownKeys(isTagOnly ? 0 : json.size() - 1);
            return member.withoutValue();
        }
        ObjectNode rest = Json.without(Json.expectObject(json), key);
        return member.layout.create(
                member.isFlat
                        ? member.shape.decode(rest, reading)
                        : decodeNested(member, rest, reading));
    }

    private static Object decodeNested(Member member, ObjectNode rest, Reading reading) {
        JsonNode payload = rest.remove(member.tag);
        if (!rest.isEmpty()) {
            throw new Fault("is not allowed beside the tag " + member.tag)
                    .at(rest.fieldNames().next());
        }
        try {
            if (payload == null) {
                throw new Fault("is missing");
            }
            Object value = member.shape.decode(payload, reading);
            reading.countUnknownKeys(0);
            return value;
        } catch (Fault fault) {
            throw fault.at(member.tag);
        }
    }

    @Override
    boolean isUnknown(Object value) {
        return memberOf(value) == null;
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        Member member = memberOf(value);
        if (member == null) {
            JsonNode raw = Shapes.ANY.encode(other.get(value, 0), writing);
            // As for a known tag, the tag comes first, which is where a parameter looks for it.
            return key != null && raw.path(key).isTextual()
                    ? Json.withTag(key, raw.get(key).textValue(), Json.without(raw, key))
                    : raw;
        }
        Object payload = member.shape == null ? Optional.empty() : member.layout.get(value, 0);
        if (payload instanceof Optional<?> optional && optional.isEmpty()) {
            return key == null ? TextNode.valueOf(member.tag) : Json.object().put(key, member.tag);
        }
        try {
            JsonNode json = member.shape.encode(payload, writing);
            return Json.withTag(
                    key,
                    member.tag,
                    member.isFlat ? json : Json.object().set(member.tag, json));
        } catch (Fault fault) {
            throw fault.at(member.tag);
        }
    }

    String print(Object value) {
        return memberOf(value).print(value);
    }
}
