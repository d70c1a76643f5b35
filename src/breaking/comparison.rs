//! One direction of the comparison, as a graph of pairs. Each pair is compared once, from a queue,
//! so long chains of types do not use the stack.
//!
//! A pair is assumed to be compatible until a break is found in it, or in a pair that it depends
//! on. That assumption is what makes the comparison of recursive types end.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::location::{Subject, TypeUse};
use super::patterns::Patterns;
use super::report::Change;
use super::untagged::Trial;
use crate::ir::{Api, Named, RouteId, Type, TypeId};
use crate::wire::Wire;

/// Which spec encodes, and which decodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// The old spec encodes, and the new one decodes strictly.
    Request,
    /// The new spec encodes, and the old one decodes leniently.
    Response,
}

impl Direction {
    /// Converts `(old, new)` to `(encoder, decoder)`, or the other way round.
    pub(super) fn order<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Request {
            (first, second)
        } else {
            (second, first)
        }
    }

    pub(super) fn pick<T>(self, for_request: T, for_response: T) -> T {
        if self == Self::Request {
            for_request
        } else {
            for_response
        }
    }
}

/// The part of the old spec from which a change is reached.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// The route itself, rather than one of its values.
    Endpoint,
    /// A route's "argument", "result" or "error".
    Route(&'static str, RouteId),
    /// A type that is compared by name, because a spec has no routes.
    Type(Named),
}

/// One step of the JSON path from an `Origin` to a change.
#[derive(Clone)]
pub(super) enum Step<'a> {
    Key(Cow<'a, str>),
    /// Each item of a list.
    Items,
    /// Each value of a map.
    Values,
}

/// Two things to compare. The encoder's always comes first.
#[derive(Clone, Copy)]
pub(super) enum Pair<'a> {
    Root(Origin),
    /// The keys of two structs.
    Records(TypeId, TypeId),
    /// The tags of two unions or structs with subtypes. True if they are sent as text, outside
    /// JSON.
    Tags(TypeId, TypeId, bool),
    Values(TypeUse<'a>, TypeUse<'a>),
    /// A struct and a map, in either order.
    Objects(TypeUse<'a>, TypeUse<'a>),
    /// Each member of the encoder's untagged union, against the decoder's type.
    Members(TypeId, TypeUse<'a>),
    Trial(Trial<'a>),
}

/// Identifies a struct or a union, or else one type expression in the spec.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TypeKey {
    Type(TypeId),
    Expression(*const Type),
}

/// Equal for pairs that need only one comparison: the kind of pair, then each side's type, whether
/// it may be null, and whether it is sent as text.
type PairKey = (u16, [(TypeKey, [bool; 2]); 2]);

/// A pair, and what comparing it has found.
pub(crate) struct Node<'a> {
    pub pair: Pair<'a>,
    /// Each change, with its path from this node.
    pub changes: Vec<(Vec<Step<'a>>, Change)>,
    /// The index of each node that this one depends on, with the path to it.
    pub dependencies: Vec<(Vec<Step<'a>>, usize)>,
    dependents: Vec<usize>,
    is_broken: bool,
}

/// The state of the comparison in one direction. Other modules add the methods that compare each
/// kind of pair.
pub(super) struct Comparison<'a> {
    pub direction: Direction,
    pub encoder: &'a Wire<'a>,
    pub decoder: &'a Wire<'a>,
    /// False if types are compared as plain data, which has no requests and no responses.
    pub has_routes: bool,
    pub nodes: Vec<Node<'a>>,
    pub patterns: Patterns<'a>,
    pub budget: Budget,
    known: FxHashMap<PairKey, usize>,
    /// The node being compared, and the path from it to the values being compared.
    current: usize,
    path: Vec<Step<'a>>,
    /// Nodes to visit again, because a dependency has just turned out to be broken.
    to_revisit: Vec<usize>,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(
        direction: Direction,
        old: &'a Wire<'a>,
        new: &'a Wire<'a>,
        has_routes: bool,
    ) -> Self {
        let (encoder, decoder) = direction.order(old, new);
        Self {
            direction,
            encoder,
            decoder,
            has_routes,
            nodes: Vec::new(),
            patterns: Patterns::default(),
            budget: Budget::new([encoder.api, decoder.api]),
            known: FxHashMap::default(),
            current: 0,
            path: Vec::new(),
            to_revisit: Vec::new(),
        }
    }

    /// The old API and the new one.
    pub(super) fn apis(&self) -> (&'a Api, &'a Api) {
        self.direction.order(self.encoder.api, self.decoder.api)
    }

    /// Adds a starting point, and runs `compare` with it as the current node.
    pub(super) fn root(&mut self, origin: Origin, compare: impl FnOnce(&mut Self)) {
        self.current = self.add(Pair::Root(origin));
        compare(self);
    }

    /// Runs `compare` one step further along the path.
    pub(super) fn within(&mut self, step: Step<'a>, compare: impl FnOnce(&mut Self)) {
        self.path.push(step);
        compare(self);
        self.path.pop();
    }

    /// Makes the current pair depend on `pair`, which is queued if it is new.
    pub(super) fn depend_on(&mut self, pair: Pair<'a>) {
        let pair_key = self.pair_key(&pair);
        let id = self.known.get(&pair_key).copied().unwrap_or_else(|| {
            self.known.insert(pair_key, self.nodes.len());
            self.add(pair)
        });
        self.nodes[self.current]
            .dependencies
            .push((self.path.clone(), id));
        if self.nodes[id].is_broken {
            self.to_revisit.push(self.current);
        } else {
            self.nodes[id].dependents.push(self.current);
        }
    }

    /// Records a change in the current pair.
    pub(super) fn record(&mut self, change: Change) {
        if change.is_break() {
            self.fail();
        }
        self.nodes[self.current]
            .changes
            .push((self.path.clone(), change));
    }

    /// Marks the current pair as broken, and queues the pairs that depend on it.
    pub(super) fn fail(&mut self) {
        let node = &mut self.nodes[self.current];
        node.is_broken = true;
        self.to_revisit.append(&mut node.dependents);
    }

    pub(super) fn current(&mut self) -> &mut Node<'a> {
        &mut self.nodes[self.current]
    }

    /// Compares every pair that the roots depend on, unless the budget runs out.
    pub(super) fn run(&mut self) {
        let mut next = 0;
        while self.budget.exceeded.is_none() {
            if let Some(to_revisit) = self.to_revisit.pop() {
                self.current = to_revisit;
                match self.nodes[to_revisit].pair {
                    Pair::Trial(trial) if !self.nodes[to_revisit].is_broken => self.try_next(trial),
                    _ => self.fail(),
                }
            } else if next < self.nodes.len() {
                self.current = next;
                next += 1;
                self.compare(self.nodes[self.current].pair);
            } else {
                return;
            }
        }
    }

    fn compare(&mut self, pair: Pair<'a>) {
        match pair {
            Pair::Root(_) => {}
            Pair::Records(encoder, decoder) => self.records(encoder, decoder),
            Pair::Tags(encoder, decoder, as_text) => self.tags(encoder, decoder, as_text),
            Pair::Values(encoder, decoder) => self.values(encoder, decoder),
            Pair::Objects(encoder, decoder) => self.as_objects(encoder, decoder),
            Pair::Members(encoder, decoder) => self.members(encoder, decoder),
            Pair::Trial(trial) => self.try_next(trial),
        }
    }

    fn add(&mut self, pair: Pair<'a>) -> usize {
        self.nodes.push(Node {
            pair,
            changes: Vec::new(),
            dependencies: Vec::new(),
            dependents: Vec::new(),
            is_broken: false,
        });
        self.nodes.len() - 1
    }

    fn pair_key(&self, pair: &Pair<'a>) -> PairKey {
        let of_type = |id: TypeId, as_text: bool| (TypeKey::Type(id), [false, as_text]);
        let of_use = |api: &Api, type_use: &TypeUse<'_>| {
            let key = match type_use.location.subject {
                Subject::Type(id) => TypeKey::Type(id),
                _ => TypeKey::Expression(type_use.ty),
            };
            (
                key,
                [
                    !type_use.never_null && api.is_nullable(type_use.ty),
                    type_use.as_text,
                ],
            )
        };
        let of_uses = |encoder, decoder| {
            [
                of_use(self.encoder.api, encoder),
                of_use(self.decoder.api, decoder),
            ]
        };
        match pair {
            Pair::Root(_) => (0, [(TypeKey::Expression(std::ptr::null()), [false; 2]); 2]),
            Pair::Records(encoder, decoder) => {
                (1, [of_type(*encoder, false), of_type(*decoder, false)])
            }
            Pair::Tags(encoder, decoder, as_text) => (
                2,
                [of_type(*encoder, *as_text), of_type(*decoder, *as_text)],
            ),
            Pair::Values(encoder, decoder) => (3, of_uses(encoder, decoder)),
            Pair::Members(encoder, decoder) => (
                4,
                [of_type(*encoder, false), of_use(self.decoder.api, decoder)],
            ),
            // No status is as low as the numbers of the other kinds.
            Pair::Trial(trial) => (
                trial.status.unwrap_or(5),
                of_uses(&trial.encoder, &trial.decoder),
            ),
            Pair::Objects(encoder, decoder) => (6, of_uses(encoder, decoder)),
        }
    }
}
