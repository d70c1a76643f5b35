//! One direction of the comparison: a graph of pairs, each compared once, without recursion.
//!
//! A pair is taken to hold until a change in it, or in a pair that it needs, shows otherwise. That
//! is what ends recursive types.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::constraints::Patterns;
use super::effort::Effort;
use super::report::Change;
use super::site::{Slot, Subject};
use super::untagged::Choice;

use crate::ir::{Api, Named, RouteId, Type, TypeId};

use crate::wire::Wire;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    /// The old spec writes, and the new one reads strictly.
    Request,
    /// The new spec writes, and the old one reads leniently.
    Response,
}

impl Flow {
    /// Turns old and new into writer and reader, and the reverse.
    pub fn order<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Request {
            (first, second)
        } else {
            (second, first)
        }
    }

    pub fn pick<T>(self, for_request: T, for_response: T) -> T {
        if self == Self::Request {
            for_request
        } else {
            for_response
        }
    }
}

/// Where a walk starts, in the old spec.
#[derive(Clone, Copy)]
pub enum Origin {
    /// The route itself, and none of its values.
    Endpoint,
    /// Such as "argument".
    Route(&'static str, RouteId),
    Type(Named),
}

#[derive(Clone)]
pub enum Step<'a> {
    Key(Cow<'a, str>),
    /// Each item of a list.
    Items,
    /// Each value of a map.
    Values,
}

/// The writer's half comes first.
#[derive(Clone, Copy)]
pub enum Pair<'a> {
    Root(Origin),
    /// The keys of two structs.
    Records(TypeId, TypeId),
    /// The tags of two unions or structs with subtypes. They travel as plain text if it says so.
    Tags(TypeId, TypeId, bool),
    Values(Slot<'a>, Slot<'a>),
    /// A struct and a map, in either order.
    Objects(Slot<'a>, Slot<'a>),
    /// Each member of an untagged union.
    Members(TypeId, Slot<'a>),
    Choice(Choice<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    Type(TypeId),
    Written(*const Type),
}

/// The kind of a pair, and each half with its flags.
type Identity = (u8, [(Term, [bool; 2]); 2]);

pub struct Node<'a> {
    pub pair: Pair<'a>,
    /// Each with its path from here.
    pub changes: Vec<(Vec<Step<'a>>, Change)>,
    pub needs: Vec<(Vec<Step<'a>>, usize)>,
    needed_by: Vec<usize>,
    is_broken: bool,
}

pub struct Pass<'a> {
    pub flow: Flow,
    pub writer: &'a Wire<'a>,
    pub reader: &'a Wire<'a>,
    pub nodes: Vec<Node<'a>>,
    pub patterns: Patterns<'a>,
    pub effort: Effort,
    known: FxHashMap<Identity, usize>,
    /// The node being compared, and the path from it.
    current: usize,
    path: Vec<Step<'a>>,
    /// Nodes that need one which has just broken.
    shaken: Vec<usize>,
}

impl<'a> Pass<'a> {
    pub fn new(flow: Flow, old: &'a Wire<'a>, new: &'a Wire<'a>) -> Self {
        let (writer, reader) = flow.order(old, new);
        Self {
            flow,
            writer,
            reader,
            nodes: Vec::new(),
            patterns: Patterns::default(),
            effort: Effort::new([writer.api, reader.api]),
            known: FxHashMap::default(),
            current: 0,
            path: Vec::new(),
            shaken: Vec::new(),
        }
    }

    /// The old and the new.
    pub fn apis(&self) -> (&'a Api, &'a Api) {
        self.flow.order(self.writer.api, self.reader.api)
    }

    pub fn root(&mut self, origin: Origin, compare: impl FnOnce(&mut Self)) {
        self.current = self.add(Pair::Root(origin));
        compare(self);
    }

    pub fn within(&mut self, step: Step<'a>, compare: impl FnOnce(&mut Self)) {
        self.path.push(step);
        compare(self);
        self.path.pop();
    }

    /// The current pair holds only if this one does.
    pub fn need(&mut self, pair: Pair<'a>) {
        let identity = self.identity(&pair);
        let id = self.known.get(&identity).copied().unwrap_or_else(|| {
            self.known.insert(identity, self.nodes.len());
            self.add(pair)
        });
        self.nodes[self.current].needs.push((self.path.clone(), id));
        if self.nodes[id].is_broken {
            &mut self.shaken
        } else {
            &mut self.nodes[id].needed_by
        }
        .push(self.current);
    }

    pub fn note(&mut self, change: Change) {
        if change.is_break() {
            self.fail();
        }
        self.nodes[self.current]
            .changes
            .push((self.path.clone(), change));
    }

    pub fn fail(&mut self) {
        let node = &mut self.nodes[self.current];
        node.is_broken = true;
        self.shaken.append(&mut node.needed_by);
    }

    pub fn current(&mut self) -> &mut Node<'a> {
        &mut self.nodes[self.current]
    }

    /// Compares all that the roots need.
    pub fn settle(&mut self) {
        let mut next = 0;
        while self.effort.gave_up.is_none() {
            if let Some(shaken) = self.shaken.pop() {
                self.current = shaken;
                match self.nodes[shaken].pair {
                    Pair::Choice(choice) if !self.nodes[shaken].is_broken => self.try_next(choice),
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
            Pair::Records(writer, reader) => self.records(writer, reader),
            Pair::Tags(writer, reader, as_text) => self.tags(writer, reader, as_text),
            Pair::Values(writer, reader) => self.values(writer, reader),
            Pair::Objects(writer, reader) => self.as_objects(writer, reader),
            Pair::Members(writer, reader) => self.members(writer, reader),
            Pair::Choice(choice) => self.try_next(choice),
        }
    }

    fn add(&mut self, pair: Pair<'a>) -> usize {
        self.nodes.push(Node {
            pair,
            changes: Vec::new(),
            needs: Vec::new(),
            needed_by: Vec::new(),
            is_broken: false,
        });
        self.nodes.len() - 1
    }

    fn identity(&self, pair: &Pair<'a>) -> Identity {
        let of_type = |id: TypeId, as_text: bool| (Term::Type(id), [false, as_text]);
        let of_slot = |api: &Api, slot: &Slot<'_>| {
            let term = match slot.site.subject {
                Subject::Type(id) => Term::Type(id),
                _ => Term::Written(slot.ty),
            };
            (
                term,
                [!slot.never_null && api.is_nullable(slot.ty), slot.as_text],
            )
        };
        let of_slots = |writer, reader| {
            [
                of_slot(self.writer.api, writer),
                of_slot(self.reader.api, reader),
            ]
        };
        match pair {
            Pair::Root(_) => (0, [(Term::Written(std::ptr::null()), [false; 2]); 2]),
            Pair::Records(writer, reader) => {
                (1, [of_type(*writer, false), of_type(*reader, false)])
            }
            Pair::Tags(writer, reader, as_text) => {
                (2, [of_type(*writer, *as_text), of_type(*reader, *as_text)])
            }
            Pair::Values(writer, reader) => (3, of_slots(writer, reader)),
            Pair::Members(writer, reader) => (
                4,
                [of_type(*writer, false), of_slot(self.reader.api, reader)],
            ),
            Pair::Choice(choice) => (5, of_slots(&choice.writer, &choice.reader)),
            Pair::Objects(writer, reader) => (6, of_slots(writer, reader)),
        }
    }
}
