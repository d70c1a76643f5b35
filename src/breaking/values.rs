//! Two values: whether they are of one kind, and what to compare next.

use rustc_hash::FxHashSet;

use super::pass::{Flow, Pair, Pass, Step};
use super::site::{Site, Slot, blame};
use super::untagged::{Choice, untagged};
use crate::diagnostics::Code;
use crate::ir::{Api, Builtin, Text, Type, TypeId};
use crate::support::text::clip;
use crate::wire::{Shape, Style, TAG_KEY, Wire};

impl<'a> Pass<'a> {
    pub fn values(&mut self, writer: Slot<'a>, reader: Slot<'a>) {
        let [writer, reader] = blame([self.writer.api, self.reader.api], [writer, reader]);
        let ((written, nullable), read) = (
            self.writer.api.resolve(writer.ty),
            self.reader.api.resolve(reader.ty).0,
        );
        if matches!(
            (read, self.flow),
            (Type::Any, _) | (Type::Void, Flow::Response)
        ) {
            return;
        }
        if matches!(written, Type::Void) {
            return if !self.reads_null(reader, None) {
                self.retyped(writer, reader)
            };
        }
        if nullable && !writer.never_null && !self.reads_null(reader, None) {
            self.refused_null(writer.site, reader.site);
        }
        if let Some((id, _)) = untagged(self.writer, written) {
            return self.need_members(id, reader);
        }
        if untagged(self.reader, read).is_some() {
            return self.need(Pair::Choice(Choice::new(writer.without_null(), reader)));
        }
        let is_any_text = matches!(read, Type::String(text) if !text.is_constrained());
        match (written, read) {
            (Type::Boolean, Type::Boolean) | (Type::Bytes, Type::Bytes) => {}
            (Type::Bytes | Type::Timestamp(_), _) if is_any_text => {}
            (Type::Boolean | Type::Integer(_) | Type::Float(_), _)
                if is_any_text && writer.as_text => {}
            (Type::Integer(_), Type::Integer(_) | Type::Float(_))
            | (Type::Float(_), Type::Float(_)) => {
                self.numbers(writer, reader);
            }
            (Type::String(written), Type::String(read)) => {
                self.texts([writer.site, reader.site], written, read)
            }
            (Type::Timestamp(written), Type::Timestamp(read)) => {
                self.times([writer.site, reader.site], written, read)
            }
            (Type::List(written), Type::List(read)) => {
                self.lists([writer, reader], written.size, read.size);
                let part = "an item of ";
                let items = (
                    writer.inner(part, &written.item),
                    reader.inner(part, &read.item),
                );
                self.within(Step::Items, |pass| pass.values(items.0, items.1));
            }
            (Type::Map(written), Type::Map(read)) => {
                self.entries(writer, reader);
                self.values(
                    writer.inner("a key of ", &written.key),
                    reader.inner("a key of ", &read.key),
                );
                let part = "a value of ";
                let values = (
                    writer.inner(part, &written.value),
                    reader.inner(part, &read.value),
                );
                self.within(Step::Values, |pass| pass.values(values.0, values.1));
            }
            (Type::Named(written), Type::Named(read)) => {
                self.named([writer, reader], *written, *read)
            }
            (Type::Named(id), Type::String(text))
                if self.are_tags_within(*id, writer.as_text, text) => {}
            (Type::Named(_), Type::Map(_)) | (Type::Map(_), Type::Named(_)) => {
                self.struct_and_map(writer, reader)
            }
            _ => self.retyped(writer, reader),
        }
    }

    /// For a caller with no permission but `held`.
    pub fn reads_null(&self, reader: Slot<'a>, held: Option<&str>) -> bool {
        let (wire, mut waiting, mut seen) = (self.reader, vec![reader.ty], FxHashSet::default());
        while let Some(ty) = waiting.pop() {
            if matches!(
                wire.api.resolve(ty),
                (Type::Void | Type::Any, _) | (_, true)
            ) {
                return true;
            }
            let members = untagged(wire, ty)
                .filter(|(id, _)| seen.insert(*id))
                .map_or(&[][..], |(_, union)| &union.members);
            let shown = members.iter().filter(|member| {
                wire.permission(member.field)
                    .is_none_or(|needed| Some(needed) == held)
            });
            waiting.extend(shown.map(|member| &wire.api[member.field].ty));
        }
        false
    }

    pub fn refused_null(&mut self, writer: Site<'a>, reader: Site<'a>) {
        let what = format!(
            "{} is {} nullable",
            self.name(writer, reader),
            self.flow.pick("no longer", "now")
        );
        self.note(self.change(Code::ChangedType, writer, reader, what));
    }

    pub fn retyped(&mut self, writer: Slot<'a>, reader: Slot<'a>) {
        let sides = [(self.writer, writer.ty), (self.reader, reader.ty)];
        let mut types = sides.map(|(wire, ty)| kind(wire.api, ty));
        if types[0] == types[1] {
            types = sides.map(|(wire, ty)| {
                wire.api
                    .type_behind(ty)
                    .map_or_else(String::new, |id| form(wire.shape(id)))
            });
        }
        self.note(self.altered(Code::ChangedType, "", [writer.site, reader.site], types));
    }

    fn named(&mut self, slots: [Slot<'a>; 2], writer: TypeId, reader: TypeId) {
        let as_text = slots[0].as_text;
        let (written, read) = (self.writer.shape(writer), self.reader.shape(reader));
        let is_enum = |shape: &Shape<'_>| matches!(shape, Shape::Union(union) if as_text || union.style == Style::Enum);
        let fits = match (written, read) {
            (Shape::Record(_), Shape::Record(_)) => {
                return self.need(Pair::Records(writer, reader));
            }
            // A union's reader takes a bare tag too.
            (_, Shape::Union(_)) if is_enum(written) => true,
            (_, Shape::Record(record)) => tag_key(written).is_some_and(|key| {
                let is_ignored = self.flow == Flow::Response || key.starts_with(TAG_KEY);
                is_ignored
                    && !record.closed
                    && record.extras.is_empty()
                    && record.property(key).is_none()
            }),
            _ => tag_key(written).is_some() && tag_key(written) == tag_key(read),
        };
        if fits {
            self.need(Pair::Tags(writer, reader, as_text))
        } else {
            self.retyped(slots[0], slots[1])
        }
    }

    fn are_tags_within(&self, id: TypeId, as_text: bool, text: &Text) -> bool {
        matches!(self.writer.shape(id), Shape::Union(union)
            if (as_text || union.style == Style::Enum) && union.members.iter().all(|member| text.admits(&member.tag)))
    }

    fn struct_and_map(&mut self, writer: Slot<'a>, reader: Slot<'a>) {
        let is_counted = reader
            .narrowings(self.reader.api, Builtin::Entries)
            .next()
            .is_some();
        match plain_struct(self.writer, writer.ty).or(plain_struct(self.reader, reader.ty)) {
            Some(_) if !is_counted => self.need(Pair::Objects(writer, reader)),
            _ => self.retyped(writer, reader),
        }
    }
}

fn tag_key<'a>(shape: &Shape<'a>) -> Option<&'a str> {
    match shape {
        Shape::Family(family) => Some(family.tag_key),
        Shape::Union(union) => match union.style {
            Style::Tagged(key) => Some(key),
            _ => None,
        },
        Shape::Record(_) => None,
    }
}

fn form(shape: &Shape<'_>) -> String {
    match (tag_key(shape), shape) {
        (Some(key), _) => format!("an object with its tag under `{}`", clip(key)),
        (None, Shape::Union(union)) if union.style == Style::Enum => "a plain string".to_owned(),
        (None, Shape::Union(_)) => "a value without a tag".to_owned(),
        (None, _) => "an object without a tag".to_owned(),
    }
}

/// The type behind its aliases, as a message names it.
pub fn kind(api: &Api, ty: &Type) -> String {
    match api.resolve(ty).0 {
        Type::Named(id) => {
            format!(
                "the {} `{}`",
                if api[*id].is_struct() {
                    "struct"
                } else {
                    "union"
                },
                clip(&api[*id].name)
            )
        }
        other => format!("`{}`", clip(&api.describe(other))),
    }
}

/// The plain struct that `ty` is, if it is one.
pub fn plain_struct(wire: &Wire<'_>, ty: &Type) -> Option<TypeId> {
    wire.api
        .type_behind(ty)
        .filter(|id| matches!(wire.shape(*id), Shape::Record(_)))
}
