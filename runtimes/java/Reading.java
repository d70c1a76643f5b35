package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import java.util.Optional;

/**
 * The options and state of one decoding run.
 *
 * @param checksConstraints true if constraints are checked, which is done only to choose the member
 *     of an untagged union
 * @param cache each untagged union's result for each JSON node, or null outside an untagged union
 */
record Reading(
        boolean checksConstraints,
        Map<Reading.CacheKey, Map<JsonNode, Optional<Object>>> cache) {
    static final Reading LENIENT = new Reading(false, null);

    /** A union and a decoding mode, whose results are cached together. */
    record CacheKey(Shape union, boolean checksConstraints) {}
}
