//! Compares two patterns by running their automata together and searching for a witness string.
//!
//! Features that an automaton cannot express, such as look-ahead, are approximated in whichever
//! direction keeps the result "no such string exists" correct.

use std::collections::{BTreeMap, VecDeque};

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashSet;

use super::Pattern;
use super::class::Class;
use super::tree::{Anchor, Node};

/// The largest minimum length that a search tracks exactly.
const MAX_TRACKED_LENGTH: u64 = 256;

/// Whether to search for a string that a pattern matches (`Inside`) or does not match (`Outside`).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sought {
    Inside,
    Outside,
}

/// The result of searching for a string.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Search {
    /// No such string exists.
    None,
    /// One of the shortest such strings.
    Found(String),
    /// The search ran out of steps, or its approximation gave a string that is not a real witness.
    Unknown,
}

enum State {
    Accept,
    /// Consumes one character of a class. The fields are the class's index and the next state.
    Read(usize, usize),
    Fork(Vec<usize>),
    AtStart(usize),
    AtEnd(usize),
}

/// The states of both patterns' automata. State 0 is the accepting state.
struct Automata {
    states: Vec<State>,
    classes: Vec<ClassUnicode>,
    steps_left: usize,
}

impl Pattern {
    /// Searches for a string that this pattern does or does not match, as `sought` says. The string
    /// must match `among`, if given, and have a length within `lengths`. Takes at most `steps`
    /// steps, and also returns the number taken.
    pub(crate) fn search(
        &self,
        sought: Sought,
        among: Option<&Self>,
        lengths: (u64, u64),
        steps: usize,
    ) -> (Search, usize) {
        let mut automata = Automata {
            states: vec![State::Accept],
            classes: Vec::new(),
            steps_left: steps,
        };
        let mut run = || {
            let given = match among {
                Some(among) => automata.build(&among.tree, 0, true)?,
                None => automata.anything(0)?,
            };
            let own = automata.build(&self.tree, 0, sought == Sought::Inside)?;
            automata.search([given, own], sought, lengths)
        };
        let is_real = |text: &str| {
            text.chars().count() as u64 >= lengths.0
                && among.is_none_or(|among| among.matches(text) == Ok(true))
                && self.matches(text) == Ok(sought == Sought::Inside)
        };
        let search = match run() {
            Some(Search::Found(text)) if !is_real(&text) => Search::Unknown,
            search => search.unwrap_or(Search::Unknown),
        };
        (search, steps - automata.steps_left)
    }
}

impl Automata {
    /// Uses up steps. This method and its callers return `None` once the steps have run out.
    fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.unwrap_or(0);
        left.map(drop)
    }

    fn add(&mut self, state: State) -> Option<usize> {
        self.spend(1)?;
        self.states.push(state);
        Some(self.states.len() - 1)
    }

    fn read(&mut self, class: &Class, next: usize) -> Option<usize> {
        let ranges = class.spelled_out(false).ranges;
        self.spend(ranges.ranges().len() + self.classes.len())?;
        let class = self
            .classes
            .iter()
            .position(|known| *known == ranges)
            .unwrap_or_else(|| {
                self.classes.push(ranges);
                self.classes.len() - 1
            });
        self.add(State::Read(class, next))
    }

    fn any_number(
        &mut self,
        next: usize,
        body: impl FnOnce(&mut Self, usize) -> Option<usize>,
    ) -> Option<usize> {
        let fork = self.add(State::Fork(Vec::new()))?;
        self.states[fork] = State::Fork(vec![body(self, fork)?, next]);
        Some(fork)
    }

    fn anything(&mut self, next: usize) -> Option<usize> {
        self.any_number(next, |this, next| this.read(&Class::of(&[], true), next))
    }

    /// Builds the states for `node`, leading to `next`, and returns the first. A feature that
    /// cannot be expressed exactly matches more strings if `generous` is true, and fewer otherwise.
    fn build(&mut self, node: &Node, next: usize, generous: bool) -> Option<usize> {
        self.spend(1)?;
        let either = |this: &mut Self, branches: &mut dyn Iterator<Item = &Node>| {
            let starts = branches
                .map(|branch| this.build(branch, next, generous))
                .collect::<Option<_>>()?;
            this.add(State::Fork(starts))
        };
        match node {
            Node::Char(c) => self.read(&Class::of(&[(*c, *c)], false), next),
            Node::Class(class) => self.read(class, next),
            Node::Sequence(items) => items
                .iter()
                .rev()
                .try_fold(next, |next, item| self.build(item, next, generous)),
            Node::Choice(branches) => either(self, &mut branches.iter()),
            Node::Group(_, body) => self.build(body, next, generous),
            Node::Repeat { body, min, max, .. } => {
                let optional = match max {
                    None => self.any_number(next, |this, next| this.build(body, next, generous))?,
                    Some(max) => (*min..*max).try_fold(next, |rest, _| {
                        let one_more = self.build(body, rest, generous)?;
                        self.add(State::Fork(vec![one_more, next]))
                    })?,
                };
                (0..*min).try_fold(optional, |next, _| self.build(body, next, generous))
            }
            Node::Anchor(Anchor::Start) => self.add(State::AtStart(next)),
            Node::Anchor(Anchor::End) => self.add(State::AtEnd(next)),
            Node::Anchor(_) | Node::Look { .. } if generous => Some(next),
            Node::Atomic(body) if generous => self.build(body, next, generous),
            Node::Conditional { yes, no, .. } if generous => {
                either(self, &mut [&**yes, &**no].into_iter())
            }
            Node::BackReference { .. } if generous => self.anything(next),
            Node::Anchor(Anchor::LineStart) => self.add(State::AtStart(next)),
            Node::Anchor(Anchor::EndOrFinalNewline | Anchor::LineEnd) => {
                self.add(State::AtEnd(next))
            }
            _ => self.add(State::Fork(Vec::new())),
        }
    }

    /// The epsilon closure of `from`, sorted, and limited to states that read a character or
    /// accept.
    fn closure(&mut self, from: &[usize], at_start: bool, at_end: bool) -> Option<Vec<usize>> {
        let (mut waiting, mut seen, mut reached) =
            (from.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(state) = waiting.pop() {
            self.spend(1)?;
            match &self.states[state] {
                _ if !seen.insert(state) => {}
                State::Accept | State::Read(..) => reached.push(state),
                State::Fork(next) => waiting.extend(next),
                State::AtStart(next) => waiting.extend(at_start.then_some(next)),
                State::AtEnd(next) => waiting.extend(at_end.then_some(next)),
            }
        }
        reached.sort_unstable();
        Some(reached)
    }

    /// One representative of each group of characters that no class distinguishes, with the classes
    /// that contain it. Readable characters come first.
    fn alphabet(&mut self) -> Option<Vec<(char, Vec<bool>)>> {
        let ranges = self.classes.iter().flat_map(|class| class.ranges());
        let edges = ranges
            .flat_map(|range| [Some(range.start()), (range.end()..=char::MAX).nth(1)])
            .flatten();
        let candidates: Vec<char> = ('a'..='z')
            .chain('0'..='9')
            .chain('!'..='~')
            .chain([' ', '\0'])
            .chain(edges)
            .collect();
        self.spend(candidates.len() * self.classes.len() / 8)?;
        let mut first_with = BTreeMap::new();
        for (rank, c) in candidates.into_iter().enumerate() {
            let contains = |class: &ClassUnicode| {
                let ranges = class.ranges();
                ranges
                    .get(ranges.partition_point(|range| range.end() < c))
                    .is_some_and(|range| range.start() <= c)
            };
            first_with
                .entry(self.classes.iter().map(contains).collect::<Vec<bool>>())
                .or_insert((rank, c));
        }
        let mut letters: Vec<_> = first_with.into_iter().collect();
        letters.sort_unstable_by_key(|(_, (rank, _))| *rank);
        Some(
            letters
                .into_iter()
                .map(|(classes, (_, c))| (c, classes))
                .collect(),
        )
    }

    fn search(
        &mut self,
        starts: [usize; 2],
        sought: Sought,
        (least, most): (u64, u64),
    ) -> Option<Search> {
        let (alphabet, least) = (self.alphabet()?, least.min(MAX_TRACKED_LENGTH));
        // The strings tried so far, each as the index of its prefix and its last character.
        let mut strings: Vec<(usize, char)> = vec![(0, '\0')];
        let (mut queue, mut seen) = (
            VecDeque::from([(starts.map(|start| vec![start]), 0, 0)]),
            FxHashSet::default(),
        );
        while let Some((sets, length, string)) = queue.pop_front() {
            let at_start = length == 0;
            let mut accepts =
                |set: &[usize]| Some(self.closure(set, at_start, true)?.first() == Some(&0));
            if length >= least
                && accepts(&sets[0])?
                && accepts(&sets[1])? == (sought == Sought::Inside)
            {
                let places = std::iter::successors(Some(string), |at| Some(strings[*at].0))
                    .take(length as usize);
                let backwards: Vec<char> = places.map(|at| strings[at].1).collect();
                return Some(Search::Found(backwards.into_iter().rev().collect()));
            }
            let ready = [
                self.closure(&sets[0], at_start, false)?,
                self.closure(&sets[1], at_start, false)?,
            ];
            for (c, classes) in alphabet.iter().filter(|_| length < most) {
                self.spend(1 + ready[0].len() + ready[1].len())?;
                let next = ready.each_ref().map(|set| {
                    let step = |state: &usize| match self.states[*state] {
                        State::Read(class, next) if classes[class] => Some(next),
                        _ => None,
                    };
                    let mut next: Vec<usize> = set.iter().filter_map(step).collect();
                    next.sort_unstable();
                    next.dedup();
                    next
                });
                if !next[0].is_empty() && seen.insert((next.clone(), (length + 1).min(least))) {
                    strings.push((string, *c));
                    queue.push_back((next, length + 1, strings.len() - 1));
                }
            }
        }
        Some(Search::None)
    }
}
