package runtime;

import java.util.List;
import java.util.function.Supplier;

/** The parts of a {@link Route} that say how one page leads to the next. */
interface RoutePaging {
    /** What asks for the next page. */
    enum PagingKind {
        CURSOR,
        /** The key of the last item. */
        AFTER,
        OFFSET,
        NUMBER,
        LINK
    }

    /**
     * The fields that link one page to the next, by their JSON keys. A setter whose name ends in
     * {@code In} takes the structs that lead to such a field, outermost first.
     */
    final class Paging {
        PagingKind kind = PagingKind.CURSOR;
        boolean isList;
        final FieldPath items = new FieldPath();
        final FieldPath cursor = new FieldPath();
        final FieldPath more = new FieldPath();
        final FieldPath bound = new FieldPath();
        String param;
        long first;
        boolean endsByDefault;
        Supplier<Route> next;

        public Paging kind(PagingKind value) {
            kind = value;
            return this;
        }

        /** Marks the result as being the list of items itself. */
        public Paging isList() {
            isList = true;
            return this;
        }

        /** Sets the result's field that contains the items. */
        public Paging items(String key) {
            items.key = key;
            return this;
        }

        public Paging itemsIn(String... keys) {
            items.parents = List.of(keys);
            return this;
        }

        /** Sets the result's field with the cursor or the next URL, or the item's with its key. */
        public Paging cursor(String key) {
            cursor.key = key;
            return this;
        }

        public Paging cursorIn(String... keys) {
            cursor.parents = List.of(keys);
            return this;
        }

        /** Sets the result's field that says whether another page follows. */
        public Paging more(String key) {
            more.key = key;
            return this;
        }

        public Paging moreIn(String... keys) {
            more.parents = List.of(keys);
            return this;
        }

        /** Sets the result's field with the total of items, or with the last page's number. */
        public Paging bound(String key) {
            bound.key = key;
            return this;
        }

        public Paging boundIn(String... keys) {
            bound.parents = List.of(keys);
            return this;
        }

        /** Sets the field of the next call's argument that asks for its page. */
        public Paging param(String key) {
            param = key;
            return this;
        }

        /** Sets the offset or the number of the page that a call without that field gets. */
        public Paging first(long value) {
            first = value;
            return this;
        }

        /** Marks a page that leaves {@code more} unset as the last. */
        public Paging endsByDefault() {
            endsByDefault = true;
            return this;
        }

        /** Sets the route that returns later pages. Without it, the same route does. */
        public Paging next(Supplier<Route> route) {
            next = route;
            return this;
        }
    }
}
