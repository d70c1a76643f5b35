//! Compares two types: checks that their values are of the same kind, and passes them on to the
//! comparison for that kind.

use rustc_hash::FxHashSet;

use super::comparison::{Comparison, Direction, Pair, Step};
use super::location::{Location, TypeUse, locate_change};
use super::untagged::{Trial, untagged};
use crate::diagnostics::Code;
use crate::ir::{Api, Type, TypeDef, TypeForm, TypeId};
use crate::support::text::clip;
use crate::wire::{JsonKind, Shape, Style, TAG_KEY, Wire};

impl<'a> Comparison<'a> {
    /// Records each way in which the decoder may reject or misread a value of the encoder.
    pub(super) fn values(&mut self, encoder: TypeUse<'a>, decoder: TypeUse<'a>) {
        let [mut encoder, decoder] =
            locate_change([self.encoder.api, self.decoder.api], [encoder, decoder]);
        if decoder.refuses_null() && !encoder.never_null {
            if self.encoder.kinds(encoder.ty).contains(&JsonKind::Null) {
                self.rejected_null(encoder.location, decoder.location);
            }
            encoder = encoder.without_null();
        }
        let ((sent, nullable), expected) = (
            self.encoder.api.resolve(encoder.ty),
            self.decoder.api.resolve(decoder.ty).0,
        );
        if matches!(
            (expected, self.direction),
            (Type::Any, _) | (Type::Void, Direction::Response)
        ) {
            return;
        }
        if matches!(sent, Type::Void) {
            return if !self.accepts_null(decoder, None) {
                self.changed_type(encoder, decoder)
            };
        }
        if nullable && !encoder.never_null && !self.accepts_null(decoder, None) {
            self.rejected_null(encoder.location, decoder.location);
        }
        if let Some((id, _)) = untagged(self.encoder, sent) {
            return self.depend_on_members(id, decoder);
        }
        if untagged(self.decoder, expected).is_some() {
            return self.depend_on(Pair::Trial(Trial::new(encoder.without_null(), decoder)));
        }
        let is_any_text = || {
            matches!(expected, Type::String(_)) && decoder.limits(self.decoder).allow_any_string()
        };
        match (sent, expected) {
            (Type::Boolean, Type::Boolean)
            | (Type::Bytes, Type::Bytes)
            | (Type::File, Type::File) => {}
            // In a form, both are files.
            (Type::Bytes, Type::File) | (Type::File, Type::Bytes) if encoder.as_text => {}
            (Type::Bytes | Type::Timestamp(_), _) if is_any_text() => {}
            (Type::Boolean | Type::Integer(_) | Type::Float(_), _)
                if is_any_text() && encoder.as_text => {}
            (Type::Integer(integer), Type::String(text))
                if integer.as_string && (text.is_decimal || is_any_text()) => {}
            (Type::Integer(_) | Type::Float(_), Type::String(text))
                if text.is_decimal && encoder.as_text => {}
            (Type::Integer(_), Type::Integer(_) | Type::Float(_))
                if encoder.as_text || is_digits(sent) == is_digits(expected) =>
            {
                self.constraints(encoder, decoder)
            }
            (Type::Float(_), Type::Float(_)) | (Type::String(_), Type::String(_)) => {
                self.constraints(encoder, decoder)
            }
            (Type::Timestamp(sent), Type::Timestamp(expected)) => {
                self.timestamps([encoder.location, decoder.location], sent, expected)
            }
            (Type::List(sent), Type::List(expected)) => {
                self.constraints(encoder, decoder);
                let part = "an item of ";
                let items = (
                    encoder.inner(part, &sent.item),
                    decoder.inner(part, &expected.item),
                );
                self.within(Step::Items, |comparison| {
                    comparison.values(items.0, items.1)
                });
            }
            (Type::Map(sent), Type::Map(expected)) => {
                self.constraints(encoder, decoder);
                self.values(
                    encoder.inner("a key of ", &sent.key),
                    decoder.inner("a key of ", &expected.key),
                );
                let part = "a value of ";
                let values = (
                    encoder.inner(part, &sent.value),
                    decoder.inner(part, &expected.value),
                );
                self.within(Step::Values, |comparison| {
                    comparison.values(values.0, values.1)
                });
            }
            (Type::Named(sent), Type::Named(expected)) => {
                self.named([encoder, decoder], *sent, *expected)
            }
            // `Bytes` and timestamps would read such a string as something else.
            (Type::Const(_) | Type::Named(_), _)
                if !matches!(expected, Type::Bytes | Type::Timestamp(_))
                    && self.accepts_each(encoder, decoder) => {}
            (_, Type::Named(_)) if self.keeps_each(sent, decoder) => {}
            (Type::Named(_), Type::Map(_)) | (Type::Map(_), Type::Named(_)) => {
                self.struct_and_map(encoder, decoder)
            }
            _ => self.changed_type(encoder, decoder),
        }
    }

    /// True if the decoder accepts `null` from a caller whose only permission is `granted`.
    pub(super) fn accepts_null(&self, decoder: TypeUse<'a>, granted: Option<&str>) -> bool {
        let (wire, mut waiting, mut seen) = (self.decoder, vec![decoder.ty], FxHashSet::default());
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
                    .is_none_or(|needed| Some(needed) == granted)
            });
            waiting.extend(shown.map(|member| &wire.api[member.field].ty));
        }
        false
    }

    /// Records that the encoder may send `null`, which the decoder rejects.
    pub(super) fn rejected_null(&mut self, encoder: Location<'a>, decoder: Location<'a>) {
        let what = format!(
            "{} is {} nullable",
            self.name(encoder, decoder),
            self.direction.pick("no longer", "now")
        );
        self.record(self.change(Code::ChangedType, encoder, decoder, what));
    }

    /// Records that the two types are incompatible.
    pub(super) fn changed_type(&mut self, encoder: TypeUse<'a>, decoder: TypeUse<'a>) {
        let sides = [(self.encoder, encoder.ty), (self.decoder, decoder.ty)];
        let mut types = sides.map(|(wire, ty)| kind(wire.api, ty));
        if types[0] == types[1] {
            types = sides.map(|(wire, ty)| {
                wire.api
                    .type_behind(ty)
                    .map_or_else(String::new, |id| form(wire.shape(id)))
            });
        }
        self.record(self.changed(
            Code::ChangedType,
            "",
            [encoder.location, decoder.location],
            types,
        ));
    }

    /// Compares two structs or unions.
    fn named(&mut self, type_uses: [TypeUse<'a>; 2], encoder: TypeId, decoder: TypeId) {
        let as_text = type_uses[0].as_text;
        let (sent, expected) = (self.encoder.shape(encoder), self.decoder.shape(decoder));
        let is_enum = matches!(sent, Shape::Union(union) if as_text || union.style == Style::Enum);
        let fits = match (sent, expected) {
            (Shape::Record(_), Shape::Record(_)) => {
                return self.depend_on(Pair::Records(encoder, decoder));
            }
            // A union's decoder also accepts a tag as a plain string.
            (Shape::Union(sent), Shape::Union(expected)) if is_enum => {
                sent.has_integers == expected.has_integers || (as_text && sent.has_integers)
            }
            (_, Shape::Record(record)) => tag_key(sent).is_some_and(|key| {
                let is_ignored = self.direction == Direction::Response || key.starts_with(TAG_KEY);
                is_ignored
                    && !record.closed
                    && record.extras.is_empty()
                    && record.property(key).is_none()
            }),
            _ => tag_key(sent).is_some() && tag_key(sent) == tag_key(expected),
        };
        if fits {
            self.depend_on(Pair::Tags(encoder, decoder, as_text))
        } else {
            self.changed_type(type_uses[0], type_uses[1])
        }
    }

    fn struct_and_map(&mut self, encoder: TypeUse<'a>, decoder: TypeUse<'a>) {
        // A struct's keys are not checked against a map's constraints, so those count as a break.
        let is_constrained = decoder.constraints(self.decoder).rules().next().is_some();
        match plain_struct(self.encoder, encoder.ty).or(plain_struct(self.decoder, decoder.ty)) {
            Some(_) if !is_constrained => self.depend_on(Pair::Objects(encoder, decoder)),
            _ => self.changed_type(encoder, decoder),
        }
    }
}

/// True for an integer with `json.AsString`.
fn is_digits(ty: &Type) -> bool {
    matches!(ty, Type::Integer(integer) if integer.as_string)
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

/// A shape's JSON form in words, for two types whose names do not show the difference.
fn form(shape: &Shape<'_>) -> String {
    match (tag_key(shape), shape) {
        (Some(key), _) => format!("an object with its tag under `{}`", clip(key)),
        (None, Shape::Union(union)) if union.has_integers => "a plain integer".to_owned(),
        (None, Shape::Union(union)) if union.style == Style::Enum => "a plain string".to_owned(),
        (None, Shape::Union(_)) => "a value without a tag".to_owned(),
        (None, _) => "an object without a tag".to_owned(),
    }
}

/// What a definition is called in messages.
pub(super) fn noun(def: &TypeDef) -> &'static str {
    match def.form {
        TypeForm::Enum => "enum",
        TypeForm::Choice => "choice",
        TypeForm::Plain if def.is_struct() => "struct",
        TypeForm::Plain => "union",
    }
}

/// The type behind its aliases, as a message names it.
pub(super) fn kind(api: &Api, ty: &Type) -> String {
    match api.resolve(ty).0 {
        Type::Named(id) => format!("the {} `{}`", noun(&api[*id]), clip(&api[*id].name)),
        digits if is_digits(digits) => format!("`{}` in a string", api.describe(digits)),
        other => format!("`{}`", clip(&api.describe(other))),
    }
}

/// The struct behind `ty`, if it has no subtypes.
pub(super) fn plain_struct(wire: &Wire<'_>, ty: &Type) -> Option<TypeId> {
    wire.api
        .type_behind(ty)
        .filter(|id| matches!(wire.shape(*id), Shape::Record(_)))
}
