//! Generates strings that match a pattern, by random walks of its tree whose results are checked.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Pattern;
use super::class::Class;
use super::tree::Node;

/// How many walks to try. A walk satisfies look-arounds and anchors only by chance.
const ATTEMPTS: usize = 300;
/// The number of nodes that all walks together may visit.
const STEPS: usize = 500_000;
/// Characters to add beyond the minimum length, so that `[a-z]*` gives a word and not "".
const PADDING: usize = 5;
/// The characters to choose from, the most readable first.
const ALPHABETS: [&str; 4] = [
    "abcdefghijklmnopqrstuvwxyz",
    "1234567890",
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "_-./:@+=!#$%&*,;?^~|()[]{}<>'\"`\\ ",
];

impl Pattern {
    /// Generates a matching string whose length is in `lengths`. The result is deterministic, and
    /// different values of `variant` usually give different strings.
    pub(crate) fn sample(&self, lengths: RangeInclusive<usize>, variant: usize) -> Option<String> {
        let mut steps = STEPS;
        for attempt in 0..ATTEMPTS {
            let seed = (variant * ATTEMPTS + attempt) as u64;
            let shortest = Walk::run(&self.tree, seed, 0, &mut steps)?.len();
            let padding = if seed == 0 {
                PADDING
            } else {
                attempt % (2 * PADDING + 1) + variant.min(PADDING)
            };
            let wanted = (shortest + padding)
                .max(*lengths.start())
                .min(*lengths.end());
            let spare = wanted.saturating_sub(shortest);
            let mut found = Walk::run(&self.tree, seed, spare, &mut steps)?;
            // A back-reference repeats the padding, so try again with less.
            if found.len() > *lengths.end() && found.len() > shortest {
                found = Walk::run(
                    &self.tree,
                    seed,
                    spare.saturating_mul(spare) / (found.len() - shortest),
                    &mut steps,
                )?;
            }
            let text: String = found.iter().collect();
            if lengths.contains(&found.len()) && self.matches(&text).ok()? {
                return Some(text);
            }
        }
        None
    }
}

struct Walk<'s> {
    text: Vec<char>,
    /// The random seed. With zero, every choice takes the first option.
    seed: u64,
    draws: u64,
    /// Characters that repeats may add beyond their minimum.
    spare: usize,
    steps: &'s mut usize,
    groups: FxHashMap<usize, Vec<char>>,
    /// The characters that look-aheads require at later positions.
    required: FxHashMap<usize, char>,
    looking_ahead: bool,
}

impl Walk<'_> {
    /// Generates one candidate. Returns `None` if the steps run out.
    fn run(tree: &Node, seed: u64, spare: usize, steps: &mut usize) -> Option<Vec<char>> {
        let (groups, required) = Default::default();
        let mut walk = Walk {
            text: Vec::new(),
            seed,
            draws: 0,
            spare,
            steps,
            groups,
            required,
            looking_ahead: false,
        };
        walk.node(tree).map(|()| walk.text)
    }

    /// A pseudo-random number below `bound`, from SplitMix64.
    fn draw(&mut self, bound: usize) -> usize {
        if self.seed == 0 {
            return 0;
        }
        self.draws += 1;
        let mut mixed = (self.seed << 24)
            .wrapping_add(self.draws)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound.max(1) as u64) as usize
    }

    fn node(&mut self, node: &Node) -> Option<()> {
        *self.steps = self.steps.checked_sub(1)?;
        match node {
            Node::Char(c) => self.push(*c, true),
            Node::Class(class) => self.class(class),
            Node::Sequence(parts) => parts.iter().try_for_each(|part| self.node(part))?,
            Node::Choice(choices) => {
                let chosen = self.draw(choices.len());
                self.node(choices.get(chosen)?)?;
            }
            Node::Group(number, body) => {
                let start = self.text.len();
                self.node(body)?;
                self.groups.insert(*number, self.text[start..].to_vec());
            }
            Node::Repeat { body, min, max, .. } => {
                self.repeat(body, *min, max.unwrap_or(u32::MAX))?
            }
            Node::Atomic(body) => self.node(body)?,
            Node::Look {
                body,
                behind: false,
                negated: false,
            } => {
                let (length, spare, outer) = (self.text.len(), self.spare, self.looking_ahead);
                (self.spare, self.looking_ahead) = (self.draw(2 * PADDING), true);
                self.node(body)?;
                self.text.truncate(length);
                (self.spare, self.looking_ahead) = (spare, outer);
            }
            Node::BackReference { group, .. } => {
                let captured = self.groups.get(group).map_or(&[][..], Vec::as_slice);
                *self.steps = self.steps.checked_sub(captured.len())?;
                self.text.extend(captured);
            }
            Node::Conditional { group, yes, no } => {
                self.node(if self.groups.contains_key(group) {
                    yes
                } else {
                    no
                })?
            }
            Node::Look { .. } | Node::Anchor(_) => {}
        }
        Some(())
    }

    fn repeat(&mut self, body: &Node, min: u32, max: u32) -> Option<()> {
        (0..min).try_for_each(|_| self.node(body))?;
        let is_skipped = self.draw(4) == 3;
        for _ in min..max {
            if self.spare == 0 || is_skipped {
                break;
            }
            let (length, spare) = (self.text.len(), self.spare);
            self.spare -= 1;
            self.node(body)?;
            let added = (self.text.len() - length).max(1);
            // If this repetition is too long, half the walks undo it and leave the spare characters
            // to a later repeat, and the other half keep it.
            if added > spare && self.seed.is_multiple_of(2) {
                self.text.truncate(length);
                self.spare = spare;
                break;
            }
            self.spare = spare.saturating_sub(added);
        }
        Some(())
    }

    fn push(&mut self, c: char, matters: bool) {
        if self.looking_ahead && matters {
            self.required.insert(self.text.len(), c);
        }
        self.text.push(c);
    }

    fn class(&mut self, class: &Class) {
        // Unicode categories are slow to expand, and nearly every class contains some ASCII.
        let mut members = class.spelled_out(true).ranges;
        if members.ranges().is_empty() {
            members = class.spelled_out(false).ranges;
        }
        let contains = |c: &char| {
            members
                .iter()
                .any(|range| (range.start()..=range.end()).contains(c))
        };
        let usable = |alphabet: &str| alphabet.chars().filter(contains).collect::<Vec<char>>();
        let mut choices = match self.draw(2) {
            0 => ALPHABETS
                .into_iter()
                .map(usable)
                .find(|found| !found.is_empty())
                .unwrap_or_default(),
            _ => ALPHABETS.into_iter().flat_map(usable).collect(),
        };
        if choices.is_empty() {
            choices.extend(
                members
                    .iter()
                    .flat_map(|range| range.start()..=range.end())
                    .take(64),
            );
        }
        let at = self.text.len();
        let chosen = (at + self.draw(choices.len()))
            .checked_rem(choices.len())
            .map(|index| choices[index]);
        if let Some(c) = self.required.get(&at).copied().filter(contains).or(chosen) {
            self.push(c, !['a', 'A', '1'].iter().all(contains));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    fn sample(source: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<String> {
        Pattern::new(source).unwrap().sample(lengths, 0)
    }

    #[test]
    fn the_first_sample_is_readable() {
        assert_eq!(sample("/.*|id:.+", 0..=usize::MAX).unwrap(), "/bcdef");
        assert_eq!(sample(r"\d{3}-[A-Z]{2}", 0..=usize::MAX).unwrap(), "123-EF");
    }

    #[test]
    fn awkward_patterns_have_samples() {
        for (source, lengths) in [
            (r"(?=.*[A-Z])(?=.*\d)(?=.*[!?])\S{8,}", 0..=12),
            (r"(?=id:)(?!.*a).+", 0..=20),
            (r"(\w+)-\1", 9..=9),
            (r"(<)?x(?(1)>|!)", 3..=3),
            (r"[α-ω]+\b", 2..=2),
            (r"a|b{40}|c", 40..=40),
            (r"(ab)+c?", 1001..=1001),
            (r"(?i)[^a-z0-9]+(?<!_)", 1..=3),
            (r"(a*)*", 0..=0),
        ] {
            let found =
                sample(source, lengths.clone()).unwrap_or_else(|| panic!("no sample for {source}"));
            assert!(
                lengths.contains(&found.chars().count()),
                "{source}: {found}"
            );
            assert_eq!(
                Pattern::new(source).unwrap().matches(&found),
                Ok(true),
                "{source}: {found}"
            );
        }
    }

    #[test]
    fn the_search_ends_when_no_sample_exists() {
        assert_eq!(sample("a{3}", 4..=9), None);
        assert_eq!(sample("(?!a)a", 0..=9), None);
        assert_eq!(sample("((a{1000}){1000}){1000}", 0..=usize::MAX), None);
    }
}
