//! Unions and structs with subtypes, which are one thing on the wire: a tag, and keys beside it.

use super::object::{Key, Lookup, Object, owners};
use super::pass::{Flow, Pair, Pass, Step};
use super::report::Change;
use super::site::{Site, Slot};
use super::values::kind;
use crate::diagnostics::Code;
use crate::ir::{FieldId, TypeId};
use crate::support::text::clip;
use crate::wire::{Member, Payload, Shape, Style, Variant, Wire};

/// A union's member or a subtype.
#[derive(Clone, Copy)]
struct Case<'a> {
    tag: &'a str,
    /// In the spec.
    name: &'a str,
    site: Site<'a>,
    /// None for a subtype.
    field: Option<FieldId>,
    payload: Payload,
    may_be_bare: bool,
}

impl<'a> Case<'a> {
    fn of_member(wire: &Wire<'a>, member: &'a Member<'a>) -> Self {
        let (name, site) = (
            &wire.api[member.field].name,
            Site::of_field(wire.api, member.field),
        );
        let (field, payload) = (Some(member.field), member.payload);
        Self {
            tag: &member.tag,
            name,
            site,
            field,
            payload,
            may_be_bare: member.may_be_bare(),
        }
    }

    fn of_variant(wire: &Wire<'a>, variant: &'a Variant<'a>) -> Self {
        let (entry, payload) = (variant.entry, Payload::Flattened(variant.entry.child));
        let site = Site {
            span: entry.span,
            ..Site::of_type(wire.api, entry.child)
        };
        Self {
            tag: &variant.tag,
            name: &entry.tag,
            site,
            field: None,
            payload,
            may_be_bare: false,
        }
    }

    fn all(wire: &'a Wire<'a>, id: TypeId) -> Vec<Self> {
        match wire.shape(id) {
            Shape::Union(union) => union
                .members
                .iter()
                .map(|member| Self::of_member(wire, member))
                .collect(),
            Shape::Family(family) => family
                .variants
                .iter()
                .map(|variant| Self::of_variant(wire, variant))
                .collect(),
            Shape::Record(_) => Vec::new(),
        }
    }

    fn kind(&self, wire: &Wire<'a>) -> String {
        match self.field {
            Some(field) => kind(wire.api, &wire.api[field].ty),
            None => "a subtype".to_owned(),
        }
    }

    fn permission(&self, wire: &Wire<'a>) -> Option<&'a str> {
        wire.permission(self.field?)
    }

    /// What stands beside the tag when there is a value.
    fn object(&self, wire: &'a Wire<'a>) -> Object<'a> {
        match (self.payload, self.field) {
            (Payload::Flattened(id), _) => Object::of_struct(wire, id),
            (Payload::Nested, Some(field)) => Object::exactly(
                self.site,
                Some(Key::new(field, self.tag, !self.may_be_bare)),
            ),
            _ => Object::exactly(self.site, None),
        }
    }
}

fn is_open(shape: &Shape<'_>) -> bool {
    match shape {
        Shape::Union(union) => union.open,
        Shape::Family(family) => family.open,
        Shape::Record(_) => false,
    }
}

impl<'a> Pass<'a> {
    pub fn tags(&mut self, writer: TypeId, reader: TypeId, as_text: bool) {
        let sites = [
            Site::of_type(self.writer.api, writer),
            Site::of_type(self.reader.api, reader),
        ];
        if !self.spend_on([Some(writer), Some(reader)], sites[0], sites[1]) {
            return;
        }
        let (written, read) = (self.writer.shape(writer), self.reader.shape(reader));
        let is_string =
            as_text || matches!(written, Shape::Union(union) if union.style == Style::Enum);
        let base = Case {
            tag: "",
            name: "",
            site: sites[1],
            field: None,
            payload: Payload::Flattened(reader),
            may_be_bare: false,
        };
        let known = Case::all(self.reader, reader);
        let (mut by_tag, mut by_name) = (
            Lookup::new(&known, |case| case.tag),
            Lookup::new(&known, |case| case.name),
        );
        for (at, case) in Case::all(self.writer, writer).into_iter().enumerate() {
            if matches!(read, Shape::Record(_)) {
                self.cases(case, base, is_string);
                continue;
            }
            let twin = by_tag.find(at, case.tag).map(|at| known[at]);
            let (held, needed) = (
                case.permission(self.writer),
                twin.and_then(|twin| twin.permission(self.reader)),
            );
            let change = match twin {
                Some(twin) => {
                    self.cases(case, twin, is_string);
                    if needed.is_none() || needed == held {
                        continue;
                    }
                    Some(self.changed_permission([case.site, twin.site], [held, needed]))
                }
                None => by_name.find(at, case.name).map(|at| {
                    let tags = [case.tag, known[at].tag].map(|tag| format!("`{}`", clip(tag)));
                    self.altered(
                        Code::ChangedMember,
                        "the tag",
                        [case.site, known[at].site],
                        tags,
                    )
                }),
            };
            if self.flow == Flow::Request || !is_open(read) {
                self.note(change.unwrap_or_else(|| self.unknown_tag(case, writer, reader)));
                continue;
            }
            if let Some(change) = change.filter(|_| twin.is_none()) {
                self.note(change.misleads("old readers no longer know it"));
            }
            if matches!(read, Shape::Family(_)) {
                self.cases(case, base, is_string);
            }
        }
        if self.flow == Flow::Response
            && is_open(written)
            && !is_open(read)
            && !matches!(read, Shape::Record(_))
        {
            let change = self.altered(
                Code::ChangedMeaning,
                "",
                sites,
                ["open", "closed"].map(String::from),
            );
            self.note(
                change.misleads(
                    "a tag that is added later will break old readers, and not be reported",
                ),
            );
        }
    }

    fn unknown_tag(&self, case: Case<'a>, writer: TypeId, reader: TypeId) -> Change {
        let declared_by = case
            .field
            .and_then(|field| self.writer.api[field].owner)
            .unwrap_or(writer);
        let (writer, reader) = owners(
            [self.writer.api, self.reader.api],
            declared_by,
            writer,
            reader,
        );
        let (has, advice) = self.flow.pick(
            ("no longer has the", "keep it until no caller sends it"),
            (
                "has the new",
                "the old type is closed, so its readers refuse a tag that they do not know",
            ),
        );
        let noun = if case.field.is_some() {
            "tag"
        } else {
            "subtype"
        };
        let what = format!(
            "{} {has} {noun} `{}`",
            self.name(writer, reader),
            clip(case.name)
        );
        self.change(Code::ChangedMember, case.site, reader, what)
            .advice(advice)
    }

    fn cases(&mut self, writer: Case<'a>, reader: Case<'a>, is_string: bool) {
        let (sites, is_lenient) = ([writer.site, reader.site], self.flow == Flow::Response);
        let retyped = |pass: &Self| {
            pass.altered(
                Code::ChangedType,
                "",
                sites,
                [writer.kind(pass.writer), reader.kind(pass.reader)],
            )
        };
        if writer.may_be_bare && !reader.may_be_bare {
            let needs_no_key =
                matches!(reader.payload, Payload::Flattened(id) if self.reader.needs_no_key(id));
            match writer.payload {
                _ if needs_no_key && !is_string => {}
                Payload::Void => self.note(retyped(self).advice(self.flow.pick(
                    "old callers send the tag alone, so make its type nullable, or a struct without required fields",
                    "old readers need a value beside the tag",
                ))),
                _ => self.refused_null(writer.site, reader.site),
            }
        }
        match (
            writer.payload,
            reader.payload,
            writer.field.zip(reader.field),
        ) {
            (Payload::Void, _, _) => {}
            (_, Payload::Void, _) if is_lenient => {}
            (Payload::Flattened(written), Payload::Flattened(read), _) => {
                self.need(Pair::Records(written, read))
            }
            (Payload::Nested, Payload::Nested, Some((written, read))) => {
                let slots = (
                    Slot::field(self.writer.api, written).without_null(),
                    Slot::field(self.reader.api, read),
                );
                self.within(Step::Key(writer.tag.into()), |pass| {
                    pass.values(slots.0, slots.1)
                });
            }
            _ => {
                // A struct whose one field is called as the tag travels as a nested value does.
                let (written, read) = (writer.object(self.writer), reader.object(self.reader));
                let [sent, expected] = [&written, &read].map(|object| object.has_key(writer.tag));
                if (sent && expected) || written.is_empty() {
                    self.spend_and_compare(&written, &read);
                } else {
                    self.note(retyped(self));
                }
            }
        }
    }
}
