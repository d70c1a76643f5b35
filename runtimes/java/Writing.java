package runtime;

import java.util.Set;

/**
 * The options of one encoding run.
 *
 * @param isRequest true if read-only fields are left out
 * @param argument the request's argument
 * @param pathKeys the keys of the argument's fields that the path names, which are always sent
 */
record Writing(boolean isRequest, Object argument, Set<String> pathKeys) {
    static final Writing EVERYTHING = new Writing(false, null, Set.of());

    /** True if the read-only field with this key is written for the struct {@code owner}. */
    boolean keepsReadOnly(Object owner, String key) {
        return !isRequest || (owner == argument && pathKeys.contains(key));
    }
}
