package runtime;

/**
 * The options and state of one decoding run.
 *
 * @param checksConstraints true if constraints are checked, which is done only to choose the member
 *     of an untagged union
 * @param trials the state of that choice, or null outside an untagged union
 */
record Reading(boolean checksConstraints, Untagged.Trials trials) {
    static final Reading LENIENT = new Reading(false, null);

    /**
     * Records how many keys of an object its shape does not know. Every shape that decodes an
     * object must call this last, after it has decoded the object's values.
     */
    void countUnknownKeys(int count) {
        if (trials != null) {
            trials.unknownKeys = count;
            trials.droppedKeys += count;
        }
    }
}
