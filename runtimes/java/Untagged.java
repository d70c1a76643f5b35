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

    private record CacheKey(Shape union, boolean checksConstraints) {}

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
        return decodeBest(this, members.byTag.values(), json, reading);
    }

    /**
     * Decodes the candidate that fits best. They are members of {@code union}, which must give the
     * same ones each time for the same JSON.
     */
    static Object decodeBest(
            Shape union, Collection<Union.Member> candidates, JsonNode json, Reading reading) {
        Trials trials = reading.trials() == null ? new Trials() : reading.trials();
        // Prefer a member whose constraints are met. If there is none, try again without
        // constraints, so that one out-of-range value does not fail the whole response.
        Optional<Match> found =
                cachedMatch(union, candidates, json, reading.forTrial(true, trials));
        if (found.isEmpty() && !reading.checksConstraints()) {
            found = cachedMatch(union, candidates, json, reading.forTrial(false, trials));
        }
        Match match = found.orElseThrow(() -> mismatch(candidates, json));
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
        return bestMatch(withValue, json, Reading.RESPONSE.forTrial(true, trials))
                .or(() -> bestMatch(withValue, json, Reading.RESPONSE.forTrial(false, trials)))
                .map(Match::value)
                .or(() -> candidates.stream()
                        .filter(member -> member.shape() == null)
                        .map(Union.Member::constant)
                        .findFirst());
    }

    static Fault mismatch(Collection<Union.Member> candidates, JsonNode json) {
        boolean isRedacted = candidates.stream()
                .anyMatch(member -> member.shape() != null && member.shape().isRedacted());
        List<String> tags = candidates.stream().map(Union.Member::tag).toList();
        return new Fault("must fit one of " + String.join(", ", tags), isRedacted ? null : json);
    }

    private static Optional<Match> cachedMatch(
            Shape union, Collection<Union.Member> candidates, JsonNode json, Reading reading) {
        Map<JsonNode, Optional<Match>> results = reading.trials().cache.computeIfAbsent(
                new CacheKey(union, reading.checksConstraints()), any -> new IdentityHashMap<>());
        // Record "no match" while decoding is in progress, so that a union that is its own member
        // does not recurse forever.
        if (results.putIfAbsent(json, Optional.empty()) == null) {
            results.put(json, bestMatch(candidates, json, reading));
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
            Object value = member.wrap(member.shape().decode(json, reading));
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
