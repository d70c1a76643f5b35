//! One direction of the comparison: a graph of pairs, each compared once, without recursion.
//!
//! A pair is taken to hold until a change in it, or in a pair that it needs, shows otherwise. That
//! is what ends recursive types.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::constraints::Patterns;
use super::report::Change;
use super::site::{Site, Slot, Subject};
use super::untagged::Choice;
use crate::diagnostics::Code;
use crate::ir::{Api, Named, RouteId, Type, TypeId};
use crate::support::limits::REPEATED_COMPARISONS;
use crate::wire::{Reader, Shape, Wire};

/// What a pair costs besides its members, in comparisons of one member.
const PAIR_COST: usize = 8;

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
        if self == Self::Request { (first, second) } else { (second, first) }
    }

    pub fn pick<T>(self, for_request: T, for_response: T) -> T {
        if self == Self::Request { for_request } else { for_response }
    }

    pub fn reader(self) -> Reader {
        self.pick(Reader::Strict, Reader::Lenient)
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
    /// The change that says where the effort ran out.
    pub gave_up: Option<Change>,
    known: FxHashMap<Identity, usize>,
    /// The node being compared, and the path from it.
    current: usize,
    path: Vec<Step<'a>>,
    /// Nodes that need one which has just broken.
    shaken: Vec<usize>,
    /// For the writer and the reader, how often each type has been in a pair.
    uses: [Vec<u8>; 2],
    effort: usize,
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
            gave_up: None,
            known: FxHashMap::default(),
            current: 0,
            path: Vec::new(),
            shaken: Vec::new(),
            uses: [writer, reader].map(|wire| vec![0; wire.api.types.len()]),
            effort: 0,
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
        if self.nodes[id].is_broken { &mut self.shaken } else { &mut self.nodes[id].needed_by }.push(self.current);
    }

    pub fn note(&mut self, change: Change) {
        if change.is_break() {
            self.fail();
        }
        self.nodes[self.current].changes.push((self.path.clone(), change));
    }

    pub fn fail(&mut self) {
        let node = &mut self.nodes[self.current];
        node.is_broken = true;
        self.shaken.append(&mut node.needed_by);
    }

    pub fn current(&mut self) -> &mut Node<'a> {
        &mut self.nodes[self.current]
    }

    /// Counts work that need not be linear in the specs. False once there has been too much.
    pub fn spend(&mut self, effort: usize, writer: Site<'a>, reader: Site<'a>) -> bool {
        self.effort = self.effort.saturating_add(effort);
        if self.effort > REPEATED_COMPARISONS && self.gave_up.is_none() {
            let what = format!("the specs pair up in too many ways to compare, as at {}", self.name(writer, reader));
            let change = self.change(Code::LimitExceeded, writer, reader, what);
            self.gave_up = Some(change.advice("replace fewer types at a time, and keep the tags of untagged members"));
        }
        self.gave_up.is_none()
    }

    /// Compares all that the roots need.
    pub fn settle(&mut self) {
        let mut next = 0;
        while self.gave_up.is_none() {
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

    /// Counts the members of the types, unless they are among the first few pairs that each is in.
    pub fn spend_on(&mut self, types: [Option<TypeId>; 2], writer: Site<'a>, reader: Site<'a>) -> bool {
        let mut effort = 0;
        for ((id, uses), wire) in types.into_iter().zip(&mut self.uses).zip([self.writer, self.reader]) {
            let Some(id) = id else { continue };
            let uses = &mut uses[crate::ir::index_of(id)];
            *uses = uses.saturating_add(1);
            let members = match wire.shape(id) {
                Shape::Record(record) => record.properties.len() + record.extras.len(),
                Shape::Family(family) => family.base.properties.len() + family.variants.len(),
                Shape::Union(union) => union.members.len(),
            };
            effort += if *uses > 2 { PAIR_COST + members } else { 0 };
        }
        self.spend(effort, writer, reader)
    }

    pub fn spend_on_pair(&mut self, writer: Site<'a>, reader: Site<'a>) -> bool {
        self.spend(PAIR_COST, writer, reader)
    }

    fn add(&mut self, pair: Pair<'a>) -> usize {
        self.nodes.push(Node { pair, changes: Vec::new(), needs: Vec::new(), needed_by: Vec::new(), is_broken: false });
        self.nodes.len() - 1
    }

    fn identity(&self, pair: &Pair<'a>) -> Identity {
        let of_type = |id: TypeId, as_text: bool| (Term::Type(id), [false, as_text]);
        let of_slot = |api: &Api, slot: &Slot<'_>| {
            let term = match slot.site.subject {
                Subject::Type(id) => Term::Type(id),
                _ => Term::Written(slot.ty),
            };
            (term, [!slot.never_null && api.is_nullable(slot.ty), slot.as_text])
        };
        let of_slots = |writer, reader| [of_slot(self.writer.api, writer), of_slot(self.reader.api, reader)];
        match pair {
            Pair::Root(_) => (0, [(Term::Written(std::ptr::null()), [false; 2]); 2]),
            Pair::Records(writer, reader) => (1, [of_type(*writer, false), of_type(*reader, false)]),
            Pair::Tags(writer, reader, as_text) => (2, [of_type(*writer, *as_text), of_type(*reader, *as_text)]),
            Pair::Values(writer, reader) => (3, of_slots(writer, reader)),
            Pair::Members(writer, reader) => (4, [of_type(*writer, false), of_slot(self.reader.api, reader)]),
            Pair::Choice(choice) => (5, of_slots(&choice.writer, &choice.reader)),
            Pair::Objects(writer, reader) => (6, of_slots(writer, reader)),
        }
    }
}
