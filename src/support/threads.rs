//! Parallel work and stack space.
//!
//! Recursion is bounded by `limits`, but the bound can be more than a small thread's stack holds.

use std::cmp::Reverse;
use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const STACK_BYTES: usize = 64 << 20;
/// More threads than this cost more to start than they save.
const MOST_THREADS: usize = 8;

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let wanted = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    let threads = wanted.unwrap_or_else(cores);
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build().ok()
});

/// Runs `work` on a stack that is deep enough for any input within the limits.
pub fn with_deep_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

/// Maps `items` in order, on several threads when the caller finds the job `worth_it`.
pub fn map<'a, T: Sync, R: Send>(items: &'a [T], worth_it: bool, work: impl Fn(&'a T) -> R + Sync + Send) -> Vec<R> {
    match worth_it.then(|| POOL.as_ref()).flatten() {
        Some(pool) => pool.install(|| items.par_iter().map(work).collect()),
        None => items.iter().map(work).collect(),
    }
}

/// As `map`, for items of very different sizes: a large one that started last would leave the other threads idle.
pub fn map_largest_first<'a, T: Sync, R: Send>(
    items: &'a [T],
    worth_it: bool,
    size: impl Fn(&T) -> usize,
    work: impl Fn(&'a T) -> R + Sync + Send,
) -> Vec<R> {
    let Some(pool) = worth_it.then(|| POOL.as_ref()).flatten() else { return items.iter().map(work).collect() };
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by_key(|index| Reverse(size(&items[*index])));
    let run = |index: usize| (index, work(&items[index]));
    let mut results: Vec<(usize, R)> = pool.install(|| order.into_par_iter().with_max_len(1).map(run).collect());
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `main` here, and `side` meanwhile on another thread when the caller finds that `worth_it`.
pub fn beside<M, S: Send>(worth_it: bool, side: impl FnOnce() -> S + Send, main: impl FnOnce() -> M) -> (M, S) {
    let Some(pool) = worth_it.then(|| POOL.as_ref()).flatten() else { return (main(), side()) };
    let mut from_side = None;
    let from_main = pool.in_place_scope(|scope| {
        scope.spawn(|_| from_side = Some(side()));
        main()
    });
    (from_main, from_side.expect("a scope waits for its jobs"))
}
