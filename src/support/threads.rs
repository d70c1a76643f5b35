//! The thread pool, and stacks large enough for deeply nested input.
//!
//! Recursion is bounded by `limits`, but the deepest legal input can still overflow a default
//! thread's stack.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The size of each stack that work runs on.
pub(crate) const STACK_BYTES: usize = 64 << 20;
/// More threads than this cost more to start than they save.
const MAX_THREADS: usize = 8;

/// The most threads that `RAYON_NUM_THREADS` may ask for.
const MAX_WANTED_THREADS: usize = 256;
/// Under a limit on memory, the threads' stacks take at most this fraction of it.
const STACK_SHARE: u64 = 8;

/// `None` if threads cannot be afforded or started. The calling thread then does all the work.
static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let wanted = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|count| count.parse().ok())
        .filter(|count| *count > 0);
    let cores = || {
        std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(MAX_THREADS)
    };
    let mut threads = wanted.unwrap_or_else(cores).min(MAX_WANTED_THREADS);
    if let Some(limit) = memory_limit() {
        let affordable = limit / STACK_SHARE / STACK_BYTES as u64;
        threads = Some(affordable.min(threads as u64) as usize).filter(|count| *count > 1)?;
    }
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build()
        .ok()
});

/// The bytes that this process may map, if `ulimit -v` or `ulimit -d` has set a limit.
pub(crate) fn memory_limit() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let limits = [Resource::As, Resource::Data].map(|kind| getrlimit(kind).current);
        limits.into_iter().flatten().min()
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// Runs `work` on a stack that is deep enough for any input within the limits.
pub(crate) fn with_deep_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

/// Maps `items`, keeping their order. Uses several threads if `parallel` is true.
pub(crate) fn map<'a, T: Sync, R: Send>(
    items: &'a [T],
    parallel: bool,
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    map_in_turns(items, parallel, &|turn| turn, &work)
}

/// Like `map`, but starts the largest items first. A large item that started last would leave the
/// other threads idle.
pub(crate) fn map_largest_first<'a, T: Sync, R: Send>(
    items: &'a [T],
    parallel: bool,
    size: impl Fn(&T) -> usize,
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    let mut order: Vec<(Reverse<usize>, usize)> = items
        .iter()
        .map(|item| Reverse(size(item)))
        .zip(0..)
        .collect();
    order.sort_unstable();
    map_in_turns(items, parallel, &|turn| order[turn].1, &work)
}

/// Runs `main` on this thread and, if `parallel` is true, `side` on another at the same time.
/// Otherwise runs one after the other.
pub(crate) fn beside<M, S: Send>(
    parallel: bool,
    side: impl FnOnce() -> S + Send,
    main: impl FnOnce() -> M,
) -> (M, S) {
    let Some(pool) = pool(parallel) else {
        return (main(), side());
    };
    let mut from_side = None;
    let from_main = pool.in_place_scope(|scope| {
        scope.spawn(|_| from_side = Some(side()));
        main()
    });
    (from_main, from_side.expect("a scope waits for its jobs"))
}

fn pool(parallel: bool) -> Option<&'static ThreadPool> {
    parallel.then(|| POOL.as_ref()).flatten()
}

fn map_in_turns<'a, T: Sync, R: Send>(
    items: &'a [T],
    parallel: bool,
    index_at: &(dyn Fn(usize) -> usize + Sync),
    work: &(dyn Fn(&'a T) -> R + Sync),
) -> Vec<R> {
    let Some(pool) = pool(parallel) else {
        return items.iter().map(work).collect();
    };
    let slots: Vec<Mutex<Option<R>>> = items.iter().map(|_| Mutex::new(None)).collect();
    take_turns(pool, items.len(), &|turn| {
        let index = index_at(turn);
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(work(&items[index]));
    });
    let result = |slot: Mutex<Option<R>>| {
        slot.into_inner()
            .ok()
            .flatten()
            .expect("every item was processed")
    };
    slots.into_iter().map(result).collect()
}

/// Calls `work` for each number below `turns`, with each thread taking the next free number. Unlike
/// a parallel iterator, this is not generic, so it is compiled only once.
fn take_turns(pool: &ThreadPool, turns: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let drain = || {
        (0..)
            .map(|_| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|turn| *turn < turns)
            .for_each(work)
    };
    pool.scope(|scope| {
        (1..pool.current_num_threads().min(turns)).for_each(|_| scope.spawn(|_| drain()));
        drain();
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        for (count, parallel) in [(0, true), (1, true), (1000, true), (1000, false)] {
            let items: Vec<usize> = (0..count).collect();
            let nested = |item: &usize| {
                map(&[*item, 1], parallel, |part| 2 * part)
                    .iter()
                    .sum::<usize>()
            };
            let expected: Vec<usize> = items.iter().map(|item| 2 * item + 2).collect();
            assert_eq!(map(&items, parallel, nested), expected);
            assert_eq!(
                map_largest_first(&items, parallel, |item| item % 7, nested),
                expected
            );
        }
    }
}
