//! "Did you mean".

use std::cell::Cell;

use crate::support::text::one_of;

/// Suggests names within a budget, so that thousands of errors among thousands of names stay fast.
pub struct Suggester {
    comparisons_left: Cell<usize>,
}

impl Default for Suggester {
    fn default() -> Self {
        Self { comparisons_left: Cell::new(500_000) }
    }
}

impl Suggester {
    /// The candidates nearest to `wrong`, if any is near enough to be a slip of the hand.
    pub fn nearest<'a>(&self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
        const LONGEST: usize = 100;
        let wrong_folded = fold(wrong);
        let allowed = if wrong.len() > LONGEST { 0 } else { wrong.len().div_ceil(3).min(3) };
        let mut near: Vec<(usize, &str)> = Vec::new();
        for candidate in candidates {
            // Half a search could name a worse candidate than the best one.
            let Some(left) = self.comparisons_left.get().checked_sub(1) else { return Vec::new() };
            self.comparisons_left.set(left);
            if candidate == wrong || candidate.len() > LONGEST || wrong.len().abs_diff(candidate.len()) > allowed + 4 {
                continue;
            }
            let folded = fold(candidate);
            let distance = strsim::osa_distance(&wrong_folded, &folded);
            if distance <= allowed && distance < wrong.len() {
                near.push((distance, candidate));
            } else if wrong.len() >= 3 && folded.starts_with(&wrong_folded) {
                near.push((allowed + 1, candidate));
            }
        }
        near.sort_unstable();
        near.dedup();
        let best = near.first().map(|(distance, _)| *distance);
        near.iter().take_while(|(distance, _)| Some(*distance) == best).take(3).map(|(_, name)| *name).collect()
    }

    pub fn did_you_mean<'a>(&self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
        let near = self.nearest(wrong, candidates);
        (!near.is_empty()).then(|| format!("did you mean {}?", one_of(near)))
    }
}

/// A one-off suggestion.
pub fn did_you_mean<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    Suggester::default().did_you_mean(wrong, candidates)
}

fn fold(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '_' | '-')).map(|c| c.to_ascii_lowercase()).collect()
}
