package runtime;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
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
        Pager pager = new Pager(transport, firstRoute, arg);
        return new Iterator<>() {
            private Iterator<T> buffered = Collections.emptyIterator();

            @Override
            public boolean hasNext() {
                while (!buffered.hasNext() && pager.hasMore()) {
                    buffered = advance(pager, Transport.await(pager.fetch())).iterator();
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
        Pager pager = new Pager(transport, firstRoute, arg);
        CompletableFuture<Void> done = new CompletableFuture<>();
        done.whenComplete((ignored, thrown) -> pager.cancel());
        consumeNextPage(pager, action, done);
        return done;
    }

    private void consumeNextPage(
            Pager pager, Consumer<? super T> action, CompletableFuture<Void> done) {
        if (!pager.hasMore() || done.isDone()) {
            done.complete(null);
            return;
        }
        pager.fetch()
                .thenAcceptAsync(page -> {
                    advance(pager, page).stream()
                            .takeWhile(item -> !done.isDone())
                            .forEachOrdered(action);
                    consumeNextPage(pager, action, done);
                })
                .exceptionally(thrown -> {
                    done.completeExceptionally(Call.unwrap(thrown));
                    return null;
                });
    }

    /** Moves past a page, and returns what to yield: the page's items, or the page. */
    private List<T> advance(Pager pager, Pager.Page page) {
        List<?> items = pager.advance(page);
        return Values.cast(yieldsItems ? items : List.of(page.result()));
    }
}
