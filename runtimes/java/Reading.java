package runtime;

/**
 * The options and state of one decoding run.
 *
 * @param isResponse true if write-only fields are ignored
 * @param checksConstraints true if constraints are checked, which is done only to choose the member
 *     of an untagged union or a choice
 * @param trials the state of that search, or null outside one
 */
record Reading(boolean isResponse, boolean checksConstraints, Untagged.Trials trials) {
    static final Reading LENIENT = new Reading(false, false, null);
    static final Reading RESPONSE = new Reading(true, false, null);

    /** Returns the options for trying the members of an untagged union or a choice. */
    Reading forTrial(boolean withConstraints, Untagged.Trials state) {
        return new Reading(isResponse, withConstraints, state);
    }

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
