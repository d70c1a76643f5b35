package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigInteger;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** One iteration over a route's pages: it fetches a page, and finds the request for the next. */
final class Pager {
    record Page(Object result, Received received) {}

    private final Transport transport;
    private final Route route;
    private final Route.Paging paging;
    private final Shape result;
    private final Object arg;
    /** The cursors, keys or URLs so far. A server that repeats one would cause an endless loop. */
    private final Set<Object> seen = new HashSet<>();
    /** The offset or the number of the latest request. */
    private BigInteger position;
    /** Makes the next request, or throws the reason why it cannot. Null after the last page. */
    private Supplier<Prepared> next;
    private Route nextRoute;
    private volatile CompletableFuture<Page> pending;

    Pager(Transport transport, Route route, Object arg) {
        this.transport = transport;
        this.route = route;
        this.arg = arg;
        paging = route.paging;
        result = route.response.shape;
        nextRoute = route;
        next = () -> Prepared.of(transport, route, arg, null);
    }

    boolean hasMore() {
        return next != null;
    }

    CompletableFuture<Page> fetch() {
        pending = Call.start(
                transport, nextRoute, next, page -> new Page(Responses.result(page), page));
        return pending;
    }

    void cancel() {
        if (pending != null) {
            pending.cancel(true);
        }
    }

    /** Finds what follows a page, and returns the page's items. */
    List<?> advance(Page page) {
        Object found = paging.isList ? page.result : paging.items.valueIn(result, page.result);
        List<?> items = found == null ? List.of() : (List<?>) found;
        try {
            next = switch (paging.kind) {
                case CURSOR -> byCursor(page.result);
                case AFTER -> afterLastItem(page.result, items);
                case OFFSET, NUMBER -> byPosition(page.result, items.size());
                case LINK -> byLink(page);
            };
        } catch (Fault fault) {
            // The page itself is good, so the caller gets it before the error.
            next = () -> {
                throw new DecodeException(route.name, fault, null);
            };
        }
        return items;
    }

    private boolean saysItIsLast(Object page) {
        Object more = paging.more.valueIn(result, page);
        return more == null ? paging.endsByDefault : more.equals(false);
    }

    private static boolean isBlank(Object cursor) {
        return cursor == null || cursor.equals("");
    }

    private Supplier<Prepared> byCursor(Object page) {
        Object cursor = paging.cursor.valueIn(result, page);
        if (saysItIsLast(page) || isBlank(cursor)) {
            return null;
        }
        if (!seen.add(cursor)) {
            throw paging.cursor.locate(new Fault("repeats an earlier page's cursor"));
        }
        if (paging.next == null) {
            return () -> withParam(cursor);
        }
        nextRoute = paging.next.get();
        return () -> {
            JsonNode json = Struct.unwrap(result).encodeField(page, paging.cursor.key);
            Object onlyCursor = nextRoute.request.shape.decode(
                    Json.object().set(paging.param, json), Reading.LENIENT);
            return Prepared.of(transport, nextRoute, onlyCursor, null);
        };
    }

    private Supplier<Prepared> afterLastItem(Object page, List<?> items) {
        if (items.isEmpty() || saysItIsLast(page)) {
            return null;
        }
        Shape list = Containers.unwrap(paging.isList ? result : paging.items.shapeIn(result));
        int last = items.size() - 1;
        Object key = paging.cursor.valueIn(((Containers.ListShape) list).inner, items.get(last));
        if (isBlank(key) || !seen.add(key)) {
            Fault fault = new Fault(isBlank(key)
                    ? "must have a value, which asks for the next page"
                    : "repeats an earlier page's last key");
            throw paging.items.locate(paging.cursor.locate(fault).at(last));
        }
        return () -> withParam(key);
    }

    private Supplier<Prepared> byPosition(Object page, int count) {
        Struct request = Struct.unwrap(route.request.shape);
        if (position == null) {
            Object given = request.orDefault(arg, paging.param);
            position = integer(given == null ? paging.first : given);
        }
        BigInteger bound = integer(paging.bound.valueIn(result, page));
        boolean isLast;
        if (paging.kind == Route.PagingKind.OFFSET) {
            position = position.add(BigInteger.valueOf(count));
            isLast = count == 0 || (bound != null && position.compareTo(bound) >= 0);
        } else {
            isLast = bound == null ? count == 0 : position.compareTo(bound) >= 0;
            position = position.add(BigInteger.ONE);
        }
        Scalars.IntegerShape type =
                (Scalars.IntegerShape) Containers.unwrap(request.shapeOf(paging.param));
        return isLast ? null : () -> {
            try {
                type.check(position);
            } catch (Fault fault) {
                throw fault.at(paging.param);
            }
            return withParam(type.narrow(position));
        };
    }

    private static BigInteger integer(Object number) {
        return number == null ? null : new BigInteger(number.toString());
    }

    private Supplier<Prepared> byLink(Page page) {
        Received received = page.received;
        if (seen.isEmpty()) {
            seen.add(Links.withoutKeys(received.request().outgoing().uri, received));
            seen.add(Links.withoutKeys(received.url(), received));
        }
        try {
            URI url = paging.cursor.key == null
                    ? Links.inHeader(received)
                    : Links.inField(paging.cursor.valueIn(result, page.result), received);
            if (url != null && !seen.add(url)) {
                throw new Fault("repeats the URL of an earlier page");
            }
            return url == null ? null : () -> Prepared.of(transport, route, arg, null).at(url);
        } catch (Fault fault) {
            throw paging.cursor.key == null ? fault.at("Link") : paging.cursor.locate(fault);
        }
    }

    /** This passes a Java value and not JSON, as only one field may be {@code json.AsString}. */
    private Prepared withParam(Object value) {
        Object changed = Struct.unwrap(route.request.shape).withField(arg, paging.param, value);
        return Prepared.of(transport, route, changed, null);
    }
}
