//! The variables of `choices.go.tera`: an interface for each choice, the types that stand for its
//! members, and the methods by which the namespace's own structs and enums are members of choices.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::docs::comment_lines;
use super::fields::Field;
use super::file::{GoFile, WIRE};
use super::layout::Part;
use super::types::is_long_marker;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::{Model, Module};
use crate::ir::{Named, Type, TypeId};
use crate::wire::{Member, Shape};

/// What implements a choice's interface for one member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// The spec's own struct or enum.
    Direct(TypeId),
    /// A new name for the member's Go type, such as `type ContentString string`.
    Named,
    /// A struct, as for a union's tag. An interface cannot be given a method, a new name for
    /// `time.Time` or `stone.File` would lose its methods, and a constant has no value to hold.
    Wrapped,
}

#[derive(Serialize)]
pub(super) struct Choices {
    choices: Vec<Choice>,
    /// The marker methods of the namespace's structs and enums, for choices of any namespace.
    markers: Vec<Marker>,
}

#[derive(Serialize)]
struct Choice {
    doc: String,
    name: String,
    marker: String,
    /// True if `marker` is private.
    is_sealed: bool,
    members: Vec<MemberType>,
}

/// The type that is declared for a member, or for the catch-all.
#[derive(Serialize)]
struct MemberType {
    doc: String,
    name: String,
    /// The Go type that it names, unless it is a struct.
    target: Option<String>,
    field: Option<Field>,
    marker: Marker,
    /// True if it contains something redacted.
    is_secret: bool,
}

/// A method that makes its receiver implement a choice's interface.
#[derive(Serialize)]
struct Marker {
    doc: String,
    receiver: String,
    name: String,
    /// True if `gofmt` puts the empty body on two lines.
    is_long: bool,
}

/// The members of the choice that has this shape, each with its form.
pub(super) fn forms_of<'s, 'a>(
    model: &Model<'_>,
    shape: &'s Shape<'a>,
) -> Vec<(&'s Member<'a>, Form)> {
    let (api, Shape::Union(union)) = (model.api, shape) else {
        return Vec::new();
    };
    // Aliases can make one type a member twice, and its Go type can stand for only one of those.
    let mut seen = FxHashSet::default();
    let is_concrete =
        |id: TypeId| api[id].is_enum() || matches!(model.wire.shape(id), Shape::Record(_));
    let mut form = |member: &Member<'_>| match api.resolve(&api[member.field].ty).0 {
        Type::Named(id) if is_concrete(*id) && seen.insert(*id) => Form::Direct(*id),
        Type::Named(_) | Type::Timestamp(_) | Type::File | Type::Const(_) => Form::Wrapped,
        _ => Form::Named,
    };
    union.members.iter().map(|it| (it, form(it))).collect()
}

impl GoFile<'_, '_> {
    /// The template's variables, or `None` if the module has no choice and no member of one.
    pub(super) fn choices(&self, module: &Module<'_>) -> Option<Choices> {
        let (mut choices, mut markers) = (Vec::new(), Vec::new());
        for &id in &module.types {
            let def = &self.model.api[id];
            choices.extend(def.is_choice().then(|| self.choice(id)));
            markers.extend(self.layout.choices_with(id).iter().map(|choice| {
                self.marker(*choice, &self.reference(Named::Type(id)), def.is_struct())
            }));
        }
        if choices.iter().any(|choice| !choice.members.is_empty()) {
            self.import(WIRE);
        }
        (!choices.is_empty() || !markers.is_empty()).then_some(Choices { choices, markers })
    }

    fn choice(&self, id: TypeId) -> Choice {
        let shape = self.model.wire.shape(id);
        let declare = |part, target: Option<String>, field, is_secret| {
            let name = self.part(id, part);
            MemberType {
                doc: self.part_doc(id, part),
                marker: self.marker(id, &name, target.is_none()),
                name,
                target,
                field,
                is_secret,
            }
        };
        let mut members = Vec::new();
        for (member, form) in forms_of(self.model, shape) {
            let (target, field) = match form {
                Form::Direct(_) => continue,
                Form::Named => (Some(self.type_of(&self.model.api[member.field].ty)), None),
                Form::Wrapped => (None, self.value_field(member)),
            };
            let is_secret = self.is_secret(member.field);
            members.push(declare(Part::Tag(member.field), target, field, is_secret));
        }
        if matches!(shape, Shape::Union(union) if union.open) {
            let raw = self.raw_field("Raw".to_owned());
            members.push(declare(Part::Other, None, Some(raw), false));
        }
        Choice {
            doc: self.type_doc(id, shape),
            name: self.reference(Named::Type(id)),
            marker: self.layout.marker(id),
            is_sealed: self.layout.is_sealed(id),
            members,
        }
    }

    fn marker(&self, choice: TypeId, member: &str, is_struct: bool) -> Marker {
        let name = self.layout.marker(choice);
        let receiver = [if is_struct { "*" } else { "" }, member].concat();
        let doc = (!self.layout.is_sealed(choice)).then(|| {
            let link = self.type_link(Named::Type(choice));
            comment_lines(&format!("{name} marks a member of {link}."), "")
        });
        Marker {
            doc: doc.unwrap_or_default(),
            is_long: is_long_marker(&receiver, &name),
            receiver,
            name,
        }
    }
}
