package runtime;

import java.util.function.Supplier;

/** The parts of a {@link Route} that say how one page leads to the next. */
interface RoutePaging {
    /** The fields that link one page to the next, by their JSON keys. */
    final class Paging {
        String items;
        String cursor;
        String more;
        String param;
        Supplier<Route> next;

        /** Sets the result's field that contains the items. */
        public Paging items(String key) {
            items = key;
            return this;
        }

        /** Sets the result's field that contains the cursor for the next page. */
        public Paging cursor(String key) {
            cursor = key;
            return this;
        }

        /** Sets the result's field that says whether another page follows. */
        public Paging more(String key) {
            more = key;
            return this;
        }

        /** Sets the field of the next call's argument that takes the cursor. */
        public Paging param(String key) {
            param = key;
            return this;
        }

        /**
         * Does nothing, because {@link Pages} gets the default of {@code more} from the result's
         * shape.
         */
        public Paging endsByDefault() {
            return this;
        }

        /** Sets the route that returns later pages. Without it, the same route does. */
        public Paging next(Supplier<Route> route) {
            next = route;
            return this;
        }
    }
}
