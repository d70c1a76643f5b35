package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The shape of a union that is sent without a tag, so decoding looks for the best member. */
final class Untagged extends Shape {
    /** The state that an untagged union shares with those nested in it, while it tries members. */
    static final class Trials {
        /** The number of unknown keys in the object that was decoded last. */
        int unknownKeys;
        /** The number of unknown keys at any depth, for the member that is being tried. */
        long droppedKeys;
        /** Each union's match for each node. Without this, nested unions take exponential time. */
        private final Map<CacheKey, Map<JsonNode, Optional<Match>>> cache = new HashMap<>();
    }

    private record CacheKey(Untagged union, boolean checksConstraints) {}

    /** The value of a member that fits, and how many keys it loses at the top and at any depth. */
    private record Match(Object value, int unknownKeys, long droppedKeys) {
        boolean isBetterThan(Match other) {
            return unknownKeys == other.unknownKeys
                    ? droppedKeys < other.droppedKeys
                    : unknownKeys < other.unknownKeys;
        }
    }

    final Union members;

    Untagged(Union members) {
        this.members = members;
    }

    @Override
    Object decode(JsonNode json, Reading reading) {
        Trials trials = reading.trials() == null ? new Trials() : reading.trials();
        // Prefer a member whose constraints are met. If there is none, try again without
        // constraints, so that one out-of-range value does not fail the whole response.
        Optional<Match> found = cachedMatch(json, new Reading(true, trials));
        if (found.isEmpty() && !reading.checksConstraints()) {
            found = cachedMatch(json, new Reading(false, trials));
        }
        Match match = found.orElseThrow(() -> mismatch(json));
        trials.unknownKeys = match.unknownKeys;
        trials.droppedKeys += match.droppedKeys;
        return match.value;
    }

    /**
     * Decodes a route's error as one of the members that have its status, if any fits. {@code json}
     * is a missing node if the response has no JSON.
     */
    Optional<Object> decodeError(JsonNode json, int status) {
        List<Union.Member> candidates = members.withStatus(status);
        List<Union.Member> withValue = json.isMissingNode()
                ? List.of()
                : candidates.stream().filter(member -> member.shape() != null).toList();
        Trials trials = new Trials();
        return bestMatch(withValue, json, new Reading(true, trials))
                .or(() -> bestMatch(withValue, json, new Reading(false, trials)))
                .map(Match::value)
                .or(() -> candidates.stream()
                        .filter(member -> member.shape() == null)
                        .map(Union.Member::constant)
                        .findFirst());
    }

    private Fault mismatch(JsonNode json) {
        boolean isRedacted = members.byTag.values().stream()
                .anyMatch(member -> member.shape() != null && member.shape().isRedacted());
        return new Fault(
                "must fit one of " + String.join(", ", members.byTag.keySet()),
                isRedacted ? null : json);
    }

    private Optional<Match> cachedMatch(JsonNode json, Reading reading) {
        Map<JsonNode, Optional<Match>> results = reading.trials().cache.computeIfAbsent(
                new CacheKey(this, reading.checksConstraints()), any -> new IdentityHashMap<>());
        // Record "no match" while decoding is in progress, so that a union that is its own member
        // does not recurse forever.
        if (results.putIfAbsent(json, Optional.empty()) == null) {
            results.put(json, bestMatch(members.byTag.values(), json, reading));
        }
        return results.get(json);
    }

    private static Optional<Match> bestMatch(
            Collection<Union.Member> candidates, JsonNode json, Reading reading) {
        Match best = null;
        for (Union.Member member : candidates) {
            Match match = tryMember(member, json, reading);
            if (match != null && (best == null || match.isBetterThan(best))) {
                best = match;
                if (best.droppedKeys == 0) {
                    break;
                }
            }
        }
        return Optional.ofNullable(best);
    }

    /** Returns null if the member does not fit. */
    private static Match tryMember(Union.Member member, JsonNode json, Reading reading) {
        if (json.isNull() && member.mayOmitValue()) {
            return new Match(member.withoutValue(), 0, 0);
        }
        if (member.shape() == null) {
            return null;
        }
        Trials trials = reading.trials();
        long droppedBefore = trials.droppedKeys;
        try {
            Object value = member.layout().create(member.shape().decode(json, reading));
            return new Match(
                    value,
                    json.isObject() ? trials.unknownKeys : 0,
                    trials.droppedKeys - droppedBefore);
        } catch (Fault mismatch) {
            return null;
        } finally {
            trials.droppedKeys = droppedBefore;
        }
    }

    @Override
    JsonNode encode(Object value, Writing writing) {
        Union.Member member = members.memberOf(value);
        return member.shape() == null
                ? NullNode.instance
                : member.shape().encode(member.layout().get(value, 0), writing);
    }
}
