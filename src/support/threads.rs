//! Parallel work and stack space.
//!
//! Recursion is bounded by `limits`, but the bound can be more than a small thread's stack holds.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

const STACK_BYTES: usize = 64 << 20;
/// More threads than this cost more to start than they save.
const MOST_THREADS: usize = 8;

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let wanted = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|count| count.parse().ok());
    let cores = || {
        std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(MOST_THREADS)
    };
    let threads = wanted.unwrap_or_else(cores);
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build()
        .ok()
});

/// Runs `work` on a stack that is deep enough for any input within the limits.
pub fn with_deep_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

/// Maps `items` in order, on several threads when the caller finds the job `worth_it`.
pub fn map<'a, T: Sync, R: Send>(
    items: &'a [T],
    worth_it: bool,
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    map_in_turns(items, worth_it, &|turn| turn, &work)
}

/// As `map`, for items of very different sizes: a large one that started last would leave the other threads idle.
pub fn map_largest_first<'a, T: Sync, R: Send>(
    items: &'a [T],
    worth_it: bool,
    size: impl Fn(&T) -> usize,
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    let mut order: Vec<(Reverse<usize>, usize)> = items
        .iter()
        .map(|item| Reverse(size(item)))
        .zip(0..)
        .collect();
    order.sort_unstable();
    map_in_turns(items, worth_it, &|turn| order[turn].1, &work)
}

/// Runs `main` here, and `side` meanwhile on another thread when the caller finds that `worth_it`.
pub fn beside<M, S: Send>(
    worth_it: bool,
    side: impl FnOnce() -> S + Send,
    main: impl FnOnce() -> M,
) -> (M, S) {
    let Some(pool) = pool(worth_it) else {
        return (main(), side());
    };
    let mut from_side = None;
    let from_main = pool.in_place_scope(|scope| {
        scope.spawn(|_| from_side = Some(side()));
        main()
    });
    (from_main, from_side.expect("a scope waits for its jobs"))
}

fn pool(worth_it: bool) -> Option<&'static ThreadPool> {
    worth_it.then(|| POOL.as_ref()).flatten()
}

fn map_in_turns<'a, T: Sync, R: Send>(
    items: &'a [T],
    worth_it: bool,
    index_at: &(dyn Fn(usize) -> usize + Sync),
    work: &(dyn Fn(&'a T) -> R + Sync),
) -> Vec<R> {
    let Some(pool) = pool(worth_it) else {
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
            .expect("each turn is taken")
    };
    slots.into_iter().map(result).collect()
}

/// Each thread takes the next turn until none is left. Unlike a parallel iterator, this is compiled only once.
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
        for (count, worth_it) in [(0, true), (1, true), (1000, true), (1000, false)] {
            let items: Vec<usize> = (0..count).collect();
            let nested = |item: &usize| {
                map(&[*item, 1], worth_it, |part| 2 * part)
                    .iter()
                    .sum::<usize>()
            };
            let expected: Vec<usize> = items.iter().map(|item| 2 * item + 2).collect();
            assert_eq!(map(&items, worth_it, nested), expected);
            assert_eq!(
                map_largest_first(&items, worth_it, |item| item % 7, nested),
                expected
            );
        }
    }
}
