package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * The pages of a paged route, or the items on them. A page is fetched only when the previous one
 * has been consumed, and each iteration starts again from the first page.
 *
 * @param <T> the type of a page, or of an item
 */
public final class Pages<T> implements Iterable<T> {
    private final Transport transport;
    private final Route firstRoute;
    private final Object arg;
    private final boolean yieldsItems;

    Pages(Transport transport, Route firstRoute, Object arg, boolean yieldsItems) {
        this.transport = transport;
        this.firstRoute = firstRoute;
        this.arg = arg;
        this.yieldsItems = yieldsItems;
    }

    @Override
    public Iterator<T> iterator() {
        Pager pager = new Pager();
        return new Iterator<>() {
            private Iterator<T> buffered = Collections.emptyIterator();

            @Override
            public boolean hasNext() {
                while (!buffered.hasNext() && pager.hasMore) {
                    buffered = pager.advance(Transport.await(pager.fetch())).iterator();
                }
                return buffered.hasNext();
            }

            @Override
            public T next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return buffered.next();
            }
        };
    }

    /** Returns the pages or items as a lazy stream. */
    public Stream<T> stream() {
        return StreamSupport.stream(spliterator(), false);
    }

    /**
     * Passes each page or item to {@code action} in order, without blocking. Cancelling the future
     * stops the iteration.
     */
    public CompletableFuture<Void> forEachAsync(Consumer<? super T> action) {
        Pager pager = new Pager();
        CompletableFuture<Void> done = new CompletableFuture<>();
        done.whenComplete((ignored, thrown) ->
                Optional.ofNullable(pager.pending).ifPresent(call -> call.cancel(true)));
        consumeNextPage(pager, action, done);
        return done;
    }

    private void consumeNextPage(
            Pager pager, Consumer<? super T> action, CompletableFuture<Void> done) {
        if (!pager.hasMore || done.isDone()) {
            done.complete(null);
            return;
        }
        pager.fetch()
                .thenAcceptAsync(page -> {
                    pager.advance(page).stream()
                            .takeWhile(item -> !done.isDone())
                            .forEachOrdered(action);
                    consumeNextPage(pager, action, done);
                })
                .exceptionally(thrown -> {
                    done.completeExceptionally(Call.unwrap(thrown));
                    return null;
                });
    }

    /** The state of one iteration over the pages. */
    private final class Pager {
        private final Route.Paging paging = firstRoute.paging;
        private final Struct result = Struct.unwrap(firstRoute.response.shape);
        private final Set<Object> cursors = new HashSet<>();
        private volatile CompletableFuture<Object> pending;
        private boolean hasMore = true;
        private boolean isCursorRepeated;
        private Object lastPage;

        CompletableFuture<Object> fetch() {
            if (isCursorRepeated) {
                throw new DecodeException(
                        firstRoute.name,
                        new Fault("repeats an earlier page's cursor").at(paging.cursor),
                        null);
            }
            Route route = lastPage == null || paging.next == null ? firstRoute : paging.next.get();
            Object next = lastPage == null
                    ? arg
                    : ValidationException.guard(route.name, () -> nextArg(route));
            pending = Call.start(transport, route, next, null, false);
            return pending;
        }

        private Object nextArg(Route route) {
            Shape shape = route.request.shape;
            if (route == firstRoute) {
                // The two fields have one Java type, but only one of them may be `json.AsString`.
                Object cursor = result.orDefault(lastPage, paging.cursor);
                return Struct.unwrap(shape).withField(arg, paging.param, cursor);
            }
            JsonNode cursor = result.encodeField(lastPage, paging.cursor);
            return shape.decode(Json.object().set(paging.param, cursor), Reading.LENIENT);
        }

        /** Records a page's cursor, and returns what to yield: the page's items, or the page. */
        List<T> advance(Object page) {
            Object nextCursor = result.orDefault(page, paging.cursor);
            boolean isLast = paging.more != null
                    && Boolean.FALSE.equals(result.orDefault(page, paging.more));
            hasMore = !isLast && nextCursor != null && !nextCursor.equals("");
            // A server that repeats a cursor would otherwise cause an endless loop.
            isCursorRepeated = !cursors.add(nextCursor);
            lastPage = page;
            Object items = yieldsItems ? result.orDefault(page, paging.items) : List.of(page);
            return Values.cast(items == null ? List.of() : items);
        }
    }
}
