package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The shape of a choice, which is sent as its member alone. The kind of the JSON and its constants
 * narrow the members. Several that are left are ranked as in an untagged union.
 */
final class ChoiceShape extends Shape implements Shapes.ChoiceMembers {
    /** A member, and the values for which it is worth reading. */
    private record Candidate(
            Union.Member member, Set<Shapes.Kind> kinds, Map<String, Constant> markers) {
        boolean admits(JsonNode json, Shapes.Kind kind) {
            if (!kinds.contains(kind) || !Containers.unwrap(member.shape()).hasValue(json)) {
                return false;
            }
            for (Map.Entry<String, Constant> marker : markers.entrySet()) {
                JsonNode found = json.get(marker.getKey());
                if (found != null && !found.isNull() && !marker.getValue().hasValue(found)) {
                    return false;
                }
            }
            return true;
        }
    }

    private final List<Candidate> candidates = new ArrayList<>();
    private final Map<Class<?>, Union.Member> byClass = new LinkedHashMap<>();
    /** The members that are objects, by their constant under {@code discriminator}. */
    private final Map<Object, Candidate> byDiscriminator = new LinkedHashMap<>();
    private String discriminator;
    private Layout other;

    ChoiceShape(Shapes.ChoicePart[] parts) {
        for (Shapes.ChoicePart part : parts) {
            part.describe(this);
        }
    }

    @Override
    public void discriminator(String key) {
        discriminator = key;
    }

    @Override
    public void direct(String name, Class<?> type, Shape shape) {
        add(type, new Union.Member(name, null, null, shape, false));
    }

    @Override
    public void wrapped(String name, Class<?> type, Shape shape) {
        add(type, new Union.Member(name, null, new Layout(type), shape, false));
    }

    @Override
    public void constant(String name, Object value, Shape shape) {
        add(value.getClass(), new Union.Member(name, value, null, shape, false));
    }

    @Override
    public void kinds(Shapes.Kind... kinds) {
        Collections.addAll(last().kinds, kinds);
    }

    @Override
    public void marker(Shapes.Marker marker) {
        last().markers.put(marker.key, new Constant(marker.json));
        if (marker.key.equals(discriminator)) {
            byDiscriminator.put(Constant.valueOf(marker.json), last());
        }
    }

    @Override
    public void other(Class<?> type) {
        other = new Layout(type);
    }

    private void add(Class<?> type, Union.Member member) {
        candidates.add(new Candidate(member, EnumSet.noneOf(Shapes.Kind.class), new HashMap<>()));
        byClass.put(type, member);
    }

    private Candidate last() {
        return candidates.get(candidates.size() - 1);
    }

    private static Shapes.Kind kindOf(JsonNode json) {
        return switch (json.getNodeType()) {
            case BOOLEAN -> Shapes.Kind.BOOLEAN;
            case NUMBER -> Shapes.Kind.NUMBER;
            case STRING, BINARY -> Shapes.Kind.STRING;
            case ARRAY -> Shapes.Kind.ARRAY;
            case OBJECT, POJO -> Shapes.Kind.OBJECT;
            default -> Shapes.Kind.NULL;
        };
    }

    private List<Union.Member> narrow(JsonNode json) {
        List<Candidate> possible = candidates;
        if (discriminator != null && json.hasNonNull(discriminator)) {
            Candidate named = byDiscriminator.get(Constant.valueOf(json.get(discriminator)));
            possible = named == null ? List.of() : List.of(named);
        }
        Shapes.Kind kind = kindOf(json);
        List<Union.Member> left = new ArrayList<>();
        for (Candidate candidate : possible) {
            if (candidate.admits(json, kind)) {
                left.add(candidate.member);
            }
        }
        return left;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        List<Union.Member> left = narrow(json);
        if (left.size() == 1) {
            return left.get(0).wrap(left.get(0).shape().decode(json, reading));
        }
        if (!left.isEmpty()) {
            return Untagged.decodeBest(this, left, json, reading);
        }
        if (other != null && !json.isNull()) {
            reading.countUnknownKeys(json.isObject() ? json.size() : 0);
            return other.create(json);
        }
        throw unknown(json);
    }

    private Fault unknown(JsonNode json) {
        JsonNode found = discriminator == null ? null : json.get(discriminator);
        if (found == null || byDiscriminator.containsKey(Constant.valueOf(found))) {
            return Untagged.mismatch(byClass.values(), json);
        }
        return new Fault(Json.mustBeOneOf(byDiscriminator.keySet()), found).at(discriminator);
    }

    /** Returns null for a value of the class for unknown JSON. */
    private Union.Member memberOf(Object value) {
        Union.Member member = byClass.get(value.getClass());
        if (member != null) {
            return member;
        }
        // A struct with subtypes is an interface, which the value's class implements.
        for (Class<?> parent : value.getClass().getInterfaces()) {
            if (byClass.containsKey(parent)) {
                return byClass.get(parent);
            }
        }
        return null;
    }

    @Override
    boolean isUnknown(Object value) {
        return memberOf(value) == null;
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        Union.Member member = memberOf(Values.nonNull(value));
        if (member == null) {
            JsonNode raw = Shapes.ANY.encode(other.get(value, 0), writing);
            if (raw.isNull() || raw.isMissingNode()) {
                throw new Fault("must not be null");
            }
            return raw;
        }
        if (member.constant() != null) {
            return ((Constant) Containers.unwrap(member.shape())).json;
        }
        Object payload = member.layout() == null ? value : member.layout().get(value, 0);
        return member.shape().encode(payload, writing);
    }

    String print(Object value) {
        return memberOf(value).print(value);
    }
}
