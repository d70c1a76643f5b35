//! Numbers that depend only on a seed, so that a run can be repeated.

/// The SplitMix64 generator.
pub(super) struct Random(u64);

impl Random {
    /// Each route has numbers of its own, so `--route` does not change what a route is sent.
    pub(super) fn new(seed: u64, route: &str) -> Self {
        let mix = |state: u64, byte: u8| Self(state ^ u64::from(byte)).next();
        Self(route.bytes().fold(seed, mix))
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A number that is less than `end`, which must not be zero.
    pub(super) fn below(&mut self, end: usize) -> usize {
        (self.next() % end as u64) as usize
    }

    /// Keeps `count` of the items, in their order.
    pub(super) fn keep<T>(&mut self, items: &mut Vec<T>, mut count: usize) {
        let mut left = items.len();
        items.retain(|_| {
            let is_kept = self.below(left) < count;
            (left, count) = (left - 1, count - usize::from(is_kept));
            is_kept
        });
    }
}
