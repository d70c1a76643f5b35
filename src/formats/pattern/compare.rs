//! Looks for a string that tells two patterns apart, by running both automata at once.
//!
//! What an automaton cannot express, such as a lookahead, is approximated in whichever direction
//! keeps "there is none" true.

use std::collections::{BTreeMap, VecDeque};

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashSet;

use super::Pattern;
use super::class::Class;
use super::tree::{Anchor, Node};

/// The longest minimum length that a search follows exactly.
const MOST_COUNTED: u64 = 256;

/// Where a string is sought: among those that a pattern matches, or among the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sought {
    Inside,
    Outside,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Search {
    None,
    /// A shortest one.
    Found(String),
    Unknown,
}

enum State {
    Accept,
    /// One of this class's characters leads on.
    Read(usize, usize),
    Fork(Vec<usize>),
    AtStart(usize),
    AtEnd(usize),
}

/// The states of both patterns. The first is the one that accepts.
struct Automata {
    states: Vec<State>,
    classes: Vec<ClassUnicode>,
    steps_left: usize,
}

impl Pattern {
    /// Looks among the strings of these lengths that `among` matches. Also returns the steps that it took.
    pub fn search(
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
    /// `None`, here and below, once the steps have run out.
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

    /// The state from which `node` leads to `next`. In doubt it matches more if `generous`, and otherwise less.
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

    /// The states that read or accept, among those that `from` leads to without a character. In order.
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

    /// One character of each set that no class divides, with the classes that hold it. Readable ones come first.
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
            let holds = |class: &ClassUnicode| {
                let ranges = class.ranges();
                ranges
                    .get(ranges.partition_point(|range| range.end() < c))
                    .is_some_and(|range| range.start() <= c)
            };
            first_with
                .entry(self.classes.iter().map(holds).collect::<Vec<bool>>())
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
        let (alphabet, least) = (self.alphabet()?, least.min(MOST_COUNTED));
        // Each string so far, as a shorter one's place here and a character.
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
