//! Untagged unions: a writer may use any member, and one member of a reader is enough.

use rustc_hash::FxHashMap;

use super::pass::{Pair, Pass};
use super::site::{Site, Slot, Subject};
use crate::diagnostics::Code;
use crate::ir::{FieldId, Type, TypeId};
use crate::wire::{Payload, Shape, Style, Union, Wire};

/// A value, and the search for a way to read it.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub writer: Slot<'a>,
    pub reader: Slot<'a>,
    /// The union that the value is a member of, if any.
    owner: Option<TypeId>,
    /// The reader's member to try first.
    likely: Option<FieldId>,
    /// That member has the writer's tag, so what is wrong with it is the change.
    is_namesake: bool,
    tried: usize,
}

impl<'a> Choice<'a> {
    pub fn new(writer: Slot<'a>, reader: Slot<'a>) -> Self {
        Self {
            writer,
            reader,
            owner: None,
            likely: None,
            is_namesake: false,
            tried: 0,
        }
    }
}

pub fn untagged<'a>(wire: &'a Wire<'a>, ty: &Type) -> Option<(TypeId, &'a Union<'a>)> {
    wire.api
        .type_behind(ty)
        .and_then(|id| match wire.shape(id) {
            Shape::Union(union) if union.style == Style::Untagged => Some((id, union)),
            _ => None,
        })
}

impl<'a> Pass<'a> {
    pub fn need_members(&mut self, writer: TypeId, mut reader: Slot<'a>) {
        // All the uses of two types share one pair.
        if let Some(id) = self.reader.api.type_behind(reader.ty) {
            reader.site = Site::of_type(self.reader.api, id);
        }
        self.need(Pair::Members(writer, reader));
    }

    pub fn members(&mut self, id: TypeId, reader: Slot<'a>) {
        let (api, site) = (self.writer.api, Site::of_type(self.writer.api, id));
        let Shape::Union(written) = self.writer.shape(id) else {
            return;
        };
        let read = untagged(self.reader, reader.ty);
        if !self.spend_on([Some(id), read.map(|(id, _)| id)], site, reader.site) {
            return;
        }
        let mut reads_null = FxHashMap::default();
        let mut namesakes = Vec::new();
        for (at, member) in written.members.iter().enumerate() {
            let namesake = read.and_then(|(_, read)| read.member(&member.tag));
            let likely = namesake
                .or_else(|| read?.1.members.get(at))
                .map(|member| member.field);
            let writer = Slot::field(api, member.field).without_null();
            let choice = Choice {
                owner: Some(id),
                likely,
                is_namesake: namesake.is_some(),
                ..Choice::new(writer, reader)
            };
            let held = self.writer.permission(member.field);
            if member.may_be_bare()
                && !*reads_null
                    .entry(held)
                    .or_insert_with(|| self.reads_null(reader, held))
            {
                self.unread(choice);
            } else if member.payload != Payload::Void {
                self.need(Pair::Choice(choice));
            }
            namesakes.extend(namesake.map(std::ptr::from_ref));
        }
        if !namesakes.is_sorted() {
            let what = format!(
                "the members of {} are in another order",
                self.name(site, reader.site)
            );
            let change = self.change(Code::ChangedMeaning, site, reader.site, what);
            self.note(change.misleads("a value that fits two of them is read as the other"));
        }
    }

    /// Waits on the next way to read the value, or fails if there is none.
    pub fn try_next(&mut self, mut choice: Choice<'a>) {
        self.current().needs.clear();
        while let Some(way) = self.way(&choice) {
            choice.tried += 1;
            let Some(pair) = way else { continue };
            self.current().pair = Pair::Choice(choice);
            if choice.tried <= 1 || self.spend_on_pairs(1, choice.writer.site, choice.reader.site) {
                self.need(pair);
            }
            return;
        }
        match choice
            .likely
            .filter(|field| choice.is_namesake && self.is_open_to(&choice, *field))
        {
            Some(field) => {
                self.fail();
                self.need(Pair::Values(
                    choice.writer,
                    Slot::field(self.reader.api, field),
                ));
            }
            None => self.unread(choice),
        }
    }

    /// The way numbered `tried`: the likely member, each member, and then the writer's own members one by one.
    /// The inner `None` is one to skip.
    fn way(&self, choice: &Choice<'a>) -> Option<Option<Pair<'a>>> {
        let Some((_, read)) = untagged(self.reader, choice.reader.ty) else {
            return (choice.tried == 0).then_some(Some(Pair::Values(choice.writer, choice.reader)));
        };
        let field = match choice.tried.checked_sub(1) {
            None => choice.likely,
            Some(at) if at < read.members.len() => Some(read.members[at].field),
            Some(at) => {
                let inner =
                    untagged(self.writer, choice.writer.ty).filter(|_| at == read.members.len())?;
                return Some(Some(Pair::Members(inner.0, choice.reader)));
            }
        };
        let field = field.filter(|field| self.is_open_to(choice, *field));
        Some(field.map(|field| Pair::Values(choice.writer, Slot::field(self.reader.api, field))))
    }

    /// Whether the reader's member holds a value, for everyone who can write this one.
    fn is_open_to(&self, choice: &Choice<'a>, member: FieldId) -> bool {
        let held = match choice.writer.site.subject {
            Subject::Field(field) => self.writer.permission(field),
            _ => None,
        };
        !self.reader.api.is_void(&self.reader.api[member].ty)
            && self
                .reader
                .permission(member)
                .is_none_or(|needed| Some(needed) == held)
    }

    fn unread(&mut self, choice: Choice<'a>) {
        let (Choice { writer, reader, .. }, api) = (choice, self.writer.api);
        let (Some(_), Subject::Field(member)) = (choice.owner, writer.site.subject) else {
            return self.retyped(writer, reader);
        };
        self.note(self.untaken("value", Site::of_field(api, member), reader.site));
    }
}
