package runtime;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * The pages of a route, or the items on them. Each page is asked for only when the one before has been used, and each
 * iteration starts anew.
 *
 * @param <T> a page, or an item
 */
public final class Pages<T> implements Iterable<T> {
    private final Transport transport;
    private final Route first;
    private final Object arg;
    private final boolean givesItems;

    Pages(Transport transport, Route first, Object arg, boolean givesItems) {
        this.transport = transport;
        this.first = first;
        this.arg = arg;
        this.givesItems = givesItems;
    }

    @Override
    public Iterator<T> iterator() {
        Walk walk = new Walk();
        return new Iterator<>() {
            private Iterator<T> ready = Collections.emptyIterator();

            @Override
            public boolean hasNext() {
                while (!ready.hasNext() && walk.hasMore) {
                    ready = walk.take(Transport.await(walk.ask())).iterator();
                }
                return ready.hasNext();
            }

            @Override
            public T next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return ready.next();
            }
        };
    }

    /** Returns them as a lazy stream. */
    public Stream<T> stream() {
        return StreamSupport.stream(spliterator(), false);
    }

    /** Gives each to {@code action} in order, without blocking. Cancelling the future ends the walk. */
    public CompletableFuture<Void> forEachAsync(Consumer<? super T> action) {
        Walk walk = new Walk();
        CompletableFuture<Void> done = new CompletableFuture<>();
        done.whenComplete((nothing, thrown) -> Optional.ofNullable(walk.pending).ifPresent(call -> call.cancel(true)));
        proceed(walk, action, done);
        return done;
    }

    private void proceed(Walk walk, Consumer<? super T> action, CompletableFuture<Void> done) {
        if (!walk.hasMore || done.isDone()) {
            done.complete(null);
            return;
        }
        walk.ask()
                .thenAcceptAsync(page -> {
                    walk.take(page).stream().takeWhile(item -> !done.isDone()).forEachOrdered(action);
                    proceed(walk, action, done);
                })
                .exceptionally(thrown -> {
                    done.completeExceptionally(Call.unwrap(thrown));
                    return null;
                });
    }

    private final class Walk {
        private final Route.Paging paging = first.paging;
        private final Struct result = Struct.behind(first.response.shape);
        private volatile CompletableFuture<Object> pending;
        private boolean hasMore = true;
        private boolean isStuck;
        private Object lastPage;
        private Object cursor;

        CompletableFuture<Object> ask() {
            if (isStuck) {
                throw new DecodeException(first.name, new Fault("repeats the last page's").at(paging.cursor), null);
            }
            Route route = lastPage == null || paging.next == null ? first : paging.next.get();
            Object next = lastPage == null ? arg : ValidationException.guard(route.name, () -> nextArg(route));
            pending = Call.start(transport, route, next, null);
            return pending;
        }

        private Object nextArg(Route route) {
            ObjectNode json = route == first ? (ObjectNode) first.request.shape.write(arg) : Json.object();
            json.set(paging.param, result.writeField(lastPage, paging.cursor));
            return route.request.shape.read(json, Reading.LENIENT);
        }

        List<T> take(Object page) {
            Object found = result.orDefault(page, paging.cursor);
            boolean isLast = paging.more != null && Boolean.FALSE.equals(result.orDefault(page, paging.more));
            hasMore = !isLast && found != null && !found.equals("");
            // Without this, a server that repeats itself would be asked for ever.
            isStuck = Objects.equals(found, cursor);
            cursor = found;
            lastPage = page;
            Object items = givesItems ? result.orDefault(page, paging.items) : List.of(page);
            return Values.cast(items == null ? List.of() : items);
        }
    }
}
