package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import java.util.Optional;

/**
 * How JSON is being read.
 *
 * @param isTrial whether constraints count, as they do in choosing the member of an untagged union
 * @param verdicts what each untagged union has made of each node, or null outside of any
 */
record Reading(boolean isTrial, Map<Reading.Question, Map<JsonNode, Optional<Object>>> verdicts) {
    static final Reading LENIENT = new Reading(false, null);

    record Question(Shape union, boolean isTrial) {}
}
