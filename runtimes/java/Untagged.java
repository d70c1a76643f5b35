package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;

/** The shape of a union whose value travels alone. */
final class Untagged extends Shape {
    final Union members;

    Untagged(Union members) {
        this.members = members;
    }

    @Override
    Object read(JsonNode json, Reading reading) {
        var verdicts = reading.verdicts() != null
                ? reading.verdicts()
                : new HashMap<Reading.Question, Map<JsonNode, Optional<Object>>>();
        // A member whose constraints hold is preferred, but one odd value loses nothing.
        Optional<Object> value = remembered(json, new Reading(true, verdicts));
        if (value.isEmpty() && !reading.isTrial()) {
            value = remembered(json, new Reading(false, verdicts));
        }
        return value.orElseThrow(() -> {
            boolean isSecret =
                    members.byTag.values().stream().anyMatch(it -> it.shape() != null && it.shape().isSecret());
            return new Fault("must fit one of " + String.join(", ", members.byTag.keySet()), isSecret ? null : json);
        });
    }

    /** Verdicts are kept, or nested unions would take exponential time. */
    private Optional<Object> remembered(JsonNode json, Reading reading) {
        Reading.Question question = new Reading.Question(this, reading.isTrial());
        Map<JsonNode, Optional<Object>> known =
                reading.verdicts().computeIfAbsent(question, any -> new IdentityHashMap<>());
        // Nothing fits while the question is open, which ends a union that is its own member.
        if (known.putIfAbsent(json, Optional.empty()) == null) {
            known.put(json, firstFit(json, reading));
        }
        return known.get(json);
    }

    private Optional<Object> firstFit(JsonNode json, Reading reading) {
        for (Union.Member member : members.byTag.values()) {
            if (json.isNull() && member.mayBeBare()) {
                return Optional.of(member.bare());
            }
            if (member.shape() != null) {
                try {
                    return Optional.of(member.layout().create(member.shape().read(json, reading)));
                } catch (Fault misfit) {
                    continue;
                }
            }
        }
        return Optional.empty();
    }

    @Override
    JsonNode write(Object value) {
        Union.Member member = members.memberOf(value);
        return member.shape() == null ? NullNode.instance : member.shape().write(member.layout().get(value, 0));
    }
}
