//! The template variables of a struct, which becomes a record, and of a struct with subtypes,
//! which becomes a sealed interface.

use serde::Serialize;

use super::docs::comment;
use super::fields::{Constant, Field};
use super::file::JavaFile;
use super::literals::{call, string};
use super::names::Class;
use super::types::TypeFile;
use crate::ir::{FieldId, Named, Type, TypeId};
use crate::wire::{Family, Record};

/// A struct with this many fields cannot be a record: a constructor has at most 254 parameter
/// slots, and a `long` or a `double` takes two.
const WIDE_STRUCT_FIELDS: usize = 127;

#[derive(Serialize)]
pub(super) struct Struct {
    fields: Vec<Field>,
    /// The base class, if the struct has too many fields for a record.
    wide: Option<String>,
    /// The runtime's class that stores a builder's values, if the struct has a builder.
    draft: Option<String>,
    /// The parameters of the constructor that leaves the optional fields unset.
    required: Option<Vec<String>>,
    /// The runtime's class `Values`, if any field has a `guard`.
    values: Option<String>,
    /// The parent's sealed interface, if the parent has subtypes.
    family: Option<String>,
    /// The parent's record, if the parent has no subtypes.
    parent: Option<String>,
    /// True if `toString` must leave something out.
    has_secrets: bool,
    constants: Vec<Constant>,
    /// The interfaces of the choices that the struct implements.
    choices: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Subtypes {
    key: String,
    fields: Vec<Field>,
    children: Vec<String>,
    constants: Vec<Constant>,
    choices: Vec<String>,
}

/// The methods that the first release's templates do not declare, each as a part of its signature.
fn newer_methods(fields: &[Field], constants: &[Constant], choices: &[String]) -> Vec<String> {
    let clears = fields.iter().filter_map(|field| field.clear.as_ref());
    let without_parameters = clears.chain(constants.iter().map(|it| &it.name));
    let accepts = choices.iter().map(|it| format!("accept({it}.Visitor"));
    without_parameters
        .map(|name| format!("{name}()"))
        .chain(accepts)
        .collect()
}

impl Struct {
    pub(super) fn newer_methods(&self) -> Vec<String> {
        newer_methods(&self.fields, &self.constants, &self.choices)
    }
}

impl Subtypes {
    pub(super) fn newer_methods(&self) -> Vec<String> {
        newer_methods(&[], &self.constants, &self.choices)
    }
}

impl<'m> JavaFile<'m, '_> {
    /// Records the nested classes that a struct inherits from its choices and its parent's. Call
    /// it before the file names any class.
    fn inherit_from_choices(&mut self, id: TypeId) {
        let (api, names) = (self.model.api, self.names);
        let family = api[id].parent.filter(|it| api[*it].subtypes.is_some());
        for own in std::iter::once(id).chain(family) {
            for choice in names.choices_of(own) {
                self.shadow_with_records_of(*choice);
            }
        }
    }

    fn choices_of(&self, id: TypeId) -> Vec<String> {
        let choices = self.names.choices_of(id).iter();
        choices.map(|it| self.named(Named::Type(*it))).collect()
    }

    /// The variables of a struct, or of the class for its unknown subtypes.
    pub(super) fn record(
        &mut self,
        class: Class,
        id: TypeId,
        record: &Record<'_>,
    ) -> TypeFile<'m, Struct> {
        self.inherit_from_choices(id);
        let (api, shown, is_other) = (
            self.model.api,
            self.shown_fields(id),
            class == Class::OtherSubtype(id),
        );
        let (ids, constants) = self.split_constants(&shown);
        let is_wide = ids.len() >= WIDE_STRUCT_FIELDS;
        let is_extra = |id: FieldId| record.extras.iter().any(|extra| extra.field == id);
        let mut fields: Vec<Field> = ids
            .iter()
            .map(|id| self.field(*id, is_extra(*id), is_wide))
            .collect();
        let mut described = self.describe_fields(&shown, record);
        let mut params: Vec<String> = (ids.iter().zip(&fields).filter(|_| !is_wide))
            .map(|(id, field)| (self.field_prose(*id), field))
            .filter(|(prose, _)| !prose.is_empty())
            .map(|(prose, field)| ["@param ", &field.name, " ", prose.trim_start()].concat())
            .collect();
        let mut prose = self.prose(&api[id].notes);
        if is_other {
            let (name, ty) = ("rawJson".to_owned(), self.boxed(&Type::Any));
            fields.push(Field {
                name,
                plain: ty.clone(),
                ty,
                is_required: true,
                guard: Some("require"),
                ..Field::default()
            });
            described.push("raw()".to_owned());
            params
                .extend((!is_wide).then(|| {
                    "@param rawJson The JSON as received, which is sent back.".to_owned()
                }));
            prose = "A subtype that this version of the package does not know.".to_owned();
        }
        let parent = if is_other { Some(id) } else { api[id].parent };
        let parent = parent.filter(|parent| self.model.defines(Named::Type(*parent)));
        let parent_if = |has_subtypes: bool| {
            parent
                .filter(|id| api[*id].subtypes.is_some() == has_subtypes)
                .map(|id| self.named(Named::Type(id)))
        };
        let has_optional = fields.iter().any(|field| field.unset.is_some());
        let has_builder =
            fields.len() > 3 || has_optional || fields.iter().any(|field| !field.is_required);
        let required = fields
            .iter()
            .filter(|it| it.is_required || it.unset.is_none());
        let body = Struct {
            wide: is_wide.then(|| self.runtime("WideStruct")),
            draft: has_builder.then(|| self.runtime("Draft")),
            required: (has_optional && !is_wide).then(|| {
                required
                    .map(|field| [&field.plain, " ", &field.name].concat())
                    .collect()
            }),
            values: (!is_wide && fields.iter().any(|field| field.guard.is_some()))
                .then(|| self.runtime("Values")),
            family: parent_if(true),
            parent: parent_if(false),
            has_secrets: is_other || ids.iter().any(|id| self.is_secret(*id)),
            fields,
            constants,
            choices: if is_other {
                Vec::new()
            } else {
                self.choices_of(id)
            },
        };
        self.type_file(class, comment(&prose, &params, 0), described, body)
    }

    /// The variables of a struct with subtypes.
    pub(super) fn subtypes(&mut self, id: TypeId, family: &Family<'_>) -> TypeFile<'m, Subtypes> {
        self.inherit_from_choices(id);
        let (mut children, mut described) = (Vec::new(), Vec::new());
        for variant in &family.variants {
            let child = self.named(Named::Type(variant.entry.child));
            described.push(call(
                "child",
                [string(&variant.tag), [&child, ".CODEC"].concat()],
            ));
            children.push(child);
        }
        if family.open {
            let other = self.class(Class::OtherSubtype(id));
            described.push(call("other", [[&other, ".CODEC"].concat()]));
            children.push(other);
        }
        let (ids, constants) = self.split_constants(&self.shown_fields(id));
        let fields = ids
            .into_iter()
            .map(|id| self.field(id, false, true))
            .collect();
        let body = Subtypes {
            key: string(family.tag_key),
            fields,
            children,
            constants,
            choices: self.choices_of(id),
        };
        self.type_file(
            Class::Named(Named::Type(id)),
            self.comment(&self.model.api[id].notes, 0),
            described,
            body,
        )
    }
}
