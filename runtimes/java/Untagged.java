package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;

/** The shape of a union that is sent without a tag, so decoding tries each member in order. */
final class Untagged extends Shape {
    final Union members;

    Untagged(Union members) {
        this.members = members;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        var cache = reading.cache() != null
                ? reading.cache()
                : new HashMap<Reading.CacheKey, Map<JsonNode, Optional<Object>>>();
        // Prefer a member whose constraints are met. If there is none, try again without
        // constraints, so that one out-of-range value does not fail the whole response.
        Optional<Object> value = cachedMatch(json, new Reading(true, cache));
        if (value.isEmpty() && !reading.checksConstraints()) {
            value = cachedMatch(json, new Reading(false, cache));
        }
        return value.orElseThrow(() -> {
            boolean isRedacted =
                    members.byTag.values().stream()
                            .anyMatch(it -> it.shape() != null && it.shape().isRedacted());
            return new Fault(
                    "must fit one of " + String.join(", ", members.byTag.keySet()),
                    isRedacted ? null : json);
        });
    }

    /**
     * Returns the first member that matches. Results are cached, because nested unions would
     * otherwise take exponential time.
     */
    private Optional<Object> cachedMatch(JsonNode json, Reading reading) {
        Reading.CacheKey key = new Reading.CacheKey(this, reading.checksConstraints());
        Map<JsonNode, Optional<Object>> results =
                reading.cache().computeIfAbsent(key, any -> new IdentityHashMap<>());
        // Record "no match" while decoding is in progress, so that a union that is its own member
        // does not recurse forever.
        if (results.putIfAbsent(json, Optional.empty()) == null) {
            results.put(json, firstMatch(json, reading));
        }
        return results.get(json);
    }

    private Optional<Object> firstMatch(JsonNode json, Reading reading) {
        for (Union.Member member : members.byTag.values()) {
            if (json.isNull() && member.mayOmitValue()) {
                return Optional.of(member.withoutValue());
            }
            if (member.shape() != null) {
                try {
                    return Optional.of(
                            member.layout().create(member.shape().decode(json, reading)));
                } catch (Fault mismatch) {
                    continue;
                }
            }
        }
        return Optional.empty();
    }

    @Override
    JsonNode encode(Object value) {
        Union.Member member = members.memberOf(value);
        return member.shape() == null
                ? NullNode.instance
                : member.shape().encode(member.layout().get(value, 0));
    }
}
