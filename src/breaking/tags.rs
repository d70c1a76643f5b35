//! Compares tagged unions and structs with subtypes. Both are sent as a tag with keys beside it.

use super::comparison::{Comparison, Direction, Pair, Step};
use super::location::{Location, TypeUse};
use super::object::{Key, Lookup, Object, owners};
use super::report::Change;
use super::values::kind;
use crate::diagnostics::Code;
use crate::ir::{FieldId, TypeForm, TypeId};
use crate::support::text::clip;
use crate::wire::{Member, Payload, Shape, Style, Variant, Wire};

/// A union's member or a subtype.
#[derive(Clone, Copy)]
struct Case<'a> {
    tag: &'a str,
    /// The name in the spec, which may differ from the tag on the wire.
    name: &'a str,
    /// The name by which programs know it: a member's own, or that of a subtype's struct.
    name_in_code: &'a str,
    location: Location<'a>,
    /// `None` for a subtype.
    field: Option<FieldId>,
    payload: Payload,
    may_be_bare: bool,
}

impl<'a> Case<'a> {
    fn of_member(wire: &Wire<'a>, member: &'a Member<'a>) -> Self {
        let (name, location) = (
            &wire.api[member.field].name,
            Location::of_field(wire.api, member.field),
        );
        let (field, payload) = (Some(member.field), member.payload);
        Self {
            tag: &member.tag,
            name,
            name_in_code: name,
            location,
            field,
            payload,
            may_be_bare: member.may_be_bare(),
        }
    }

    fn of_variant(wire: &Wire<'a>, variant: &'a Variant<'a>) -> Self {
        let (entry, payload) = (variant.entry, Payload::Flattened(variant.entry.child));
        let location = Location {
            span: entry.span,
            ..Location::of_type(wire.api, entry.child)
        };
        Self {
            tag: &variant.tag,
            name: &entry.tag,
            name_in_code: &wire.api[entry.child].name,
            location,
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

    fn is_enum_member(&self, wire: &Wire<'a>) -> bool {
        let owner = self.field.and_then(|field| wire.api[field].owner);
        owner.is_some_and(|owner| wire.api[owner].is_enum())
    }

    fn permission(&self, wire: &Wire<'a>) -> Option<&'a str> {
        wire.permission(self.field?)
    }

    /// The keys beside the tag, when there is a value.
    fn object(&self, wire: &'a Wire<'a>) -> Object<'a> {
        match (self.payload, self.field) {
            (Payload::Flattened(id), _) => Object::of_struct(wire, id),
            (Payload::Nested, Some(field)) => Object::exactly(
                self.location,
                Some(Key::new(field, self.tag, !self.may_be_bare)),
            ),
            _ => Object::exactly(self.location, None),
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

impl<'a> Comparison<'a> {
    /// Compares each of the encoder's tags with the decoder's. The decoder may also be a plain
    /// struct, which ignores the tag. `as_text` is true outside JSON.
    pub(super) fn tags(&mut self, encoder: TypeId, decoder: TypeId, as_text: bool) {
        let locations = [
            Location::of_type(self.encoder.api, encoder),
            Location::of_type(self.decoder.api, decoder),
        ];
        if !self.spend_on([Some(encoder), Some(decoder)], locations[0], locations[1]) {
            return;
        }
        let (sent, expected) = (self.encoder.shape(encoder), self.decoder.shape(decoder));
        let is_string =
            as_text || matches!(sent, Shape::Union(union) if union.style == Style::Enum);
        let base = Case {
            tag: "",
            name: "",
            name_in_code: "",
            location: locations[1],
            field: None,
            payload: Payload::Flattened(decoder),
            may_be_bare: false,
        };
        let known = Case::all(self.decoder, decoder);
        let (mut by_tag, mut by_name) = (
            Lookup::new(&known, |case| case.tag),
            Lookup::new(&known, |case| case.name),
        );
        let all_sent = Case::all(self.encoder, encoder);
        let (mut sent_in_code, mut known_in_code) = (
            Lookup::new(&all_sent, |case| case.name_in_code),
            Lookup::new(&known, |case| case.name_in_code),
        );
        for (at, &case) in all_sent.iter().enumerate() {
            if matches!(expected, Shape::Record(_)) {
                self.cases(case, base, is_string);
                continue;
            }
            let same_tag = by_tag.find(at, case.tag).map(|at| known[at]);
            if let Some(other) = same_tag.filter(|it| it.name_in_code != case.name_in_code) {
                let moves = [
                    (known_in_code.find(at, case.name_in_code)).map(|at| (case, known[at])),
                    (sent_in_code.find(at, other.name_in_code)).map(|at| (all_sent[at], other)),
                ];
                let moves = moves.map(|it| it.map(|(one, other)| self.moved_tag(one, other)));
                self.displaced(moves);
            }
            let (granted, needed) = (
                case.permission(self.encoder),
                same_tag.and_then(|same_tag| same_tag.permission(self.decoder)),
            );
            let change =
                match same_tag {
                    Some(same_tag) => {
                        self.cases(case, same_tag, is_string);
                        if needed.is_none() || needed == granted {
                            continue;
                        }
                        Some(self.changed_permission(
                            [case.location, same_tag.location],
                            [granted, needed],
                        ))
                    }
                    None => by_name
                        .find(at, case.name)
                        .map(|at| self.moved_tag(case, known[at])),
                };
            if self.direction == Direction::Request || !is_open(expected) {
                self.record(change.unwrap_or_else(|| self.unknown_tag(case, encoder, decoder)));
                continue;
            }
            if let Some(change) = change.filter(|_| same_tag.is_none()) {
                self.record(change.changes_meaning("old decoders no longer recognise it"));
            }
            if matches!(expected, Shape::Family(_)) {
                self.cases(case, base, is_string);
            }
        }
        if self.direction == Direction::Response
            && is_open(sent)
            && !is_open(expected)
            && !matches!(expected, Shape::Record(_))
        {
            self.opened(locations, self.encoder.api[encoder].form);
        }
    }

    /// Warns that the encoder's type, which has this form, is open, and the decoder's is not.
    pub(super) fn opened(&mut self, locations: [Location<'a>; 2], form: TypeForm) {
        let states = ["open", "closed"].map(String::from);
        let change = self.changed(Code::ChangedMeaning, "", locations, states);
        self.record(change.changes_meaning(match form {
            TypeForm::Plain => {
                "a tag that is added later will break old decoders without being reported"
            }
            TypeForm::Enum | TypeForm::Choice => {
                "a member that is added later will break old decoders without being reported"
            }
        }));
    }

    /// The change that a member kept its name, but has another tag.
    fn moved_tag(&self, sent: Case<'a>, expected: Case<'a>) -> Change {
        let tags = [sent, expected].map(|case| format!("`{}`", clip(case.tag)));
        let locations = [sent.location, expected.location];
        // Both directions must use the same word, so that their findings are merged.
        let is_value = sent.is_enum_member(self.encoder) || expected.is_enum_member(self.decoder);
        let aspect = if is_value { "the value" } else { "the tag" };
        self.changed(Code::ChangedMember, aspect, locations, tags)
    }

    /// The break that the decoder rejects one of the encoder's tags.
    fn unknown_tag(&self, case: Case<'a>, encoder: TypeId, decoder: TypeId) -> Change {
        let declared_by = case
            .field
            .and_then(|field| self.encoder.api[field].owner)
            .unwrap_or(encoder);
        let (encoder, decoder) = owners(
            [self.encoder.api, self.decoder.api],
            declared_by,
            encoder,
            decoder,
        );
        let (noun, unknown) = match case.field {
            Some(_) if case.is_enum_member(self.encoder) => ("member", "values"),
            Some(_) => ("tag", "tags"),
            None => ("subtype", "tags"),
        };
        let (has, advice) = self.direction.pick(
            (
                "no longer has the",
                "keep it until no caller sends it".to_owned(),
            ),
            (
                "has the new",
                format!("the old type is closed, so its decoders reject unknown {unknown}"),
            ),
        );
        let what = format!(
            "{} {has} {noun} `{}`",
            self.name(encoder, decoder),
            clip(case.name)
        );
        self.change(Code::ChangedMember, case.location, decoder, what)
            .advice(advice)
    }

    /// Compares the values of two tags. `is_string` is true if only the tag is sent, as a string.
    fn cases(&mut self, encoder: Case<'a>, decoder: Case<'a>, is_string: bool) {
        let (locations, is_lenient) = (
            [encoder.location, decoder.location],
            self.direction == Direction::Response,
        );
        let changed_type = |comparison: &Self| {
            comparison.changed(
                Code::ChangedType,
                "",
                locations,
                [
                    encoder.kind(comparison.encoder),
                    decoder.kind(comparison.decoder),
                ],
            )
        };
        if encoder.may_be_bare && !decoder.may_be_bare {
            let needs_no_key =
                matches!(decoder.payload, Payload::Flattened(id) if self.needs_no_key(id));
            match encoder.payload {
                _ if needs_no_key && !is_string => {}
                Payload::Void => self.record(changed_type(self).advice(self.direction.pick(
                    "old callers send the tag alone, so make its type nullable, \
                     or a struct without required fields",
                    "old decoders need a value beside the tag",
                ))),
                _ => self.rejected_null(encoder.location, decoder.location),
            }
        }
        match (
            encoder.payload,
            decoder.payload,
            encoder.field.zip(decoder.field),
        ) {
            (Payload::Void, _, _) => {}
            (_, Payload::Void, _) if is_lenient => {}
            (Payload::Flattened(sent), Payload::Flattened(expected), _) => {
                self.depend_on(Pair::Records(sent, expected))
            }
            (Payload::Nested, Payload::Nested, Some((sent, expected))) => {
                let type_uses = (
                    TypeUse::field(self.encoder.api, sent).without_null(),
                    TypeUse::field(self.decoder.api, expected),
                );
                self.within(Step::Key(encoder.tag.into()), |comparison| {
                    comparison.values(type_uses.0, type_uses.1)
                });
            }
            _ => {
                // A struct whose one field is named after the tag has the JSON of a nested value.
                let (sent, expected) = (encoder.object(self.encoder), decoder.object(self.decoder));
                let [sends_key, expects_key] =
                    [&sent, &expected].map(|object| object.has_key(encoder.tag));
                if (sends_key && expects_key) || sent.is_empty() {
                    self.spend_and_compare(&sent, &expected);
                } else {
                    self.record(changed_type(self));
                }
            }
        }
    }
}
