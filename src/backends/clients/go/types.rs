//! The variables of `types.go.tera`: the aliases, structs and unions of a namespace.

use serde::Serialize;

use super::aliases::Alias;
use super::conversions::Conversion;
use super::fields::{Field, Getter, fields_of};
use super::file::{GoFile, WIRE};
use super::layout::{Part, parts_of};
use super::naming::free_name;
use crate::backends::clients::describe;
use crate::backends::clients::model::Module;
use crate::ir::{FieldId, Named, TypeForm, TypeId};
use crate::wire::{Member, Record, Shape};

/// The longest signature after which `gofmt` keeps an empty function body on the same line.
const LONGEST_ONE_LINER: usize = 99;

#[derive(Serialize)]
pub(super) struct Types {
    aliases: Vec<Alias>,
    items: Vec<Item>,
}

/// A struct or an interface.
#[derive(Default, Serialize)]
struct Item {
    /// `interface`, `struct`, or `case` for a struct that is only decoded through its interface.
    form: &'static str,
    doc: String,
    name: String,
    fields: Vec<Field>,
    /// The private method that seals this interface, or the interface that this struct implements.
    marker: String,
    /// True if `gofmt` puts the marker method's empty body on two lines.
    is_long: bool,
    /// True if it contains a redacted member, which `%#v` must hide too.
    is_secret: bool,
    getters: Vec<Getter>,
    conversions: Vec<Conversion>,
}

/// True if `gofmt` puts the empty body of the method `marker` of `receiver` on two lines.
pub(super) fn is_long_marker(receiver: &str, marker: &str) -> bool {
    "func () ()".len() + receiver.len() + marker.len() > LONGEST_ONE_LINER
}

impl Item {
    /// Makes this struct implement the interface that has the method `marker`.
    fn sealed_by(self, marker: &str) -> Self {
        let is_long = is_long_marker(&["*", &self.name].concat(), marker);
        Self {
            marker: marker.to_owned(),
            is_long,
            ..self
        }
    }
}

impl GoFile<'_, '_> {
    /// The template's variables. `always_copies` is passed on to `conversions`.
    pub(super) fn types(&self, module: &Module<'_>, always_copies: bool) -> Types {
        let mut items = Vec::new();
        let is_plain = |id: &TypeId| self.model.api[*id].form == TypeForm::Plain;
        for id in module.types.iter().copied().filter(is_plain) {
            let shape = self.model.wire.shape(id);
            let mut item = match shape {
                Shape::Record(record) => self.record(id, record, None, always_copies),
                _ => self.interface(id, shape),
            };
            item.doc = self.type_doc(id, shape);
            items.push(item);
            match shape {
                Shape::Record(_) => {}
                Shape::Family(family) => {
                    items.extend(
                        parts_of(self.model, shape)
                            .into_iter()
                            .map(|part| self.record(id, &family.base, Some(part), always_copies)),
                    );
                }
                Shape::Union(union) => {
                    items.extend(union.members.iter().map(|member| self.tag(id, member)));
                    items.extend(union.open.then(|| self.other_tag(id)));
                }
            }
        }
        if items.iter().any(|item| item.form != "interface") {
            self.import(WIRE);
        }
        Types {
            aliases: module.aliases.iter().map(|id| self.alias(*id)).collect(),
            items,
        }
    }

    fn interface(&self, id: TypeId, shape: &Shape<'_>) -> Item {
        let base = shape.record().map(|_| self.base_conversion(id));
        Item {
            form: "interface",
            name: self.reference(Named::Type(id)),
            marker: self.layout.marker(id),
            conversions: base.into_iter().collect(),
            ..Item::default()
        }
    }

    pub(super) fn is_secret(&self, id: FieldId) -> bool {
        let field = &self.model.api[id];
        describe::is_secret(self.model, &field.ty, &field.notes)
    }

    fn tag(&self, id: TypeId, member: &Member<'_>) -> Item {
        let item = Item {
            form: "case",
            doc: self.part_doc(id, Part::Tag(member.field)),
            name: self.part(id, Part::Tag(member.field)),
            fields: self.value_field(member).into_iter().collect(),
            is_secret: self.is_secret(member.field),
            ..Item::default()
        };
        item.sealed_by(&self.layout.marker(id))
    }

    fn other_tag(&self, id: TypeId) -> Item {
        let (doc, name) = (self.part_doc(id, Part::Other), self.part(id, Part::Other));
        let fields = vec![self.raw_field("Raw".to_owned())];
        Item {
            form: "case",
            doc,
            name,
            fields,
            ..Item::default()
        }
        .sealed_by(&self.layout.marker(id))
    }

    /// A struct without subtypes, or the `Base` or `Other` part of one that has subtypes.
    fn record(
        &self,
        id: TypeId,
        record: &Record<'_>,
        part: Option<Part>,
        always_copies: bool,
    ) -> Item {
        let (model, ids) = (self.model, fields_of(record));
        let is_other = part == Some(Part::Other);
        let mut item = Item {
            form: if is_other { "case" } else { "struct" },
            doc: part.map(|part| self.part_doc(id, part)).unwrap_or_default(),
            name: part.map_or_else(
                || self.reference(Named::Type(id)),
                |part| self.part(id, part),
            ),
            fields: ids.iter().map(|id| self.field(*id)).collect(),
            is_secret: ids.iter().any(|id| self.is_secret(*id)),
            ..Item::default()
        };
        let lineage = model.api.lineage(id).skip(usize::from(!is_other));
        let ancestors: Vec<TypeId> = lineage
            .filter(|it| model.defines(Named::Type(*it)))
            .collect();
        let has_subtypes = |it: &&TypeId| model.api[**it].subtypes.is_some();
        if let Some(family) = ancestors.iter().rfind(has_subtypes) {
            item = item.sealed_by(&self.layout.marker(*family));
        }
        let mut scope = self.field_scope(&ids);
        item.conversions = self.conversions(&ancestors, &mut scope, always_copies);
        item.getters = ids
            .iter()
            .enumerate()
            .filter_map(|at| self.getter(&item.name, at, &mut scope))
            .collect();
        item.fields
            .extend(is_other.then(|| self.raw_field(free_name(&mut scope, "Raw".to_owned()))));
        item
    }
}
