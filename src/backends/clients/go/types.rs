//! The variables of `types.go.tera`: the structs and interfaces of a namespace.

use serde::Serialize;

use super::aliases::Alias;
use super::conversions::Conversion;
use super::docs::comment_lines;
use super::file::{GoFile, WIRE};
use super::layout::{Part, parts_of};
use super::naming::free_name;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, Type, TypeId};
use crate::wire::{Member, Payload, Record, Shape};

/// The longest signature after which `gofmt` keeps an empty function body on the same line.
const LONGEST_ONE_LINER: usize = 99;
const READ_ONLY: &str = "It is read-only: a call does not send it, unless the path names it.";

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

#[derive(Serialize)]
struct Field {
    doc: String,
    name: String,
    ty: String,
}

/// A method that returns a field, or its default if it is unset.
#[derive(Serialize)]
struct Getter {
    name: String,
    field: String,
    ty: String,
    default: String,
    /// True if the field is a pointer to `ty`.
    is_pointer: bool,
}

/// A struct's fields in the order that Go declares them: the maps for extra keys come last.
pub(super) fn fields_of(record: &Record<'_>) -> Vec<FieldId> {
    record
        .properties
        .iter()
        .map(|it| it.field)
        .chain(record.extras.iter().map(|it| it.field))
        .collect()
}

impl Item {
    /// Makes this struct implement the interface that has the method `marker`.
    fn sealed_by(self, marker: &str) -> Self {
        let is_long = "func (*) ()".len() + self.name.len() + marker.len() > LONGEST_ONE_LINER;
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
        for &id in &module.types {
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
                        parts_of(shape)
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

    fn marker(&self, id: TypeId) -> String {
        let package = self.layout.package(self.model.api[id].namespace);
        ["is", &package.prefix, self.model.type_name(Named::Type(id))].concat()
    }

    fn interface(&self, id: TypeId, shape: &Shape<'_>) -> Item {
        let base = shape.record().map(|_| self.base_conversion(id));
        Item {
            form: "interface",
            name: self.reference(Named::Type(id)),
            marker: self.marker(id),
            conversions: base.into_iter().collect(),
            ..Item::default()
        }
    }

    fn is_secret(&self, id: FieldId) -> bool {
        let field = &self.model.api[id];
        describe::is_secret(self.model, &field.ty, &field.notes)
    }

    fn raw_field(&self, name: String) -> Field {
        self.import_standard("encoding/json");
        let doc = comment_lines(
            &format!("{name} is the JSON that was received. Encoding writes it back."),
            "\t",
        );
        Field {
            doc,
            name,
            ty: "json.RawMessage".to_owned(),
        }
    }

    fn tag(&self, id: TypeId, member: &Member<'_>) -> Item {
        let value = || Field {
            doc: String::new(),
            name: "Value".to_owned(),
            ty: self.field_type(member.field),
        };
        let item = Item {
            form: "case",
            doc: self.part_doc(id, Part::Tag(member.field)),
            name: self.part(id, Part::Tag(member.field)),
            fields: (member.payload != Payload::Void)
                .then(value)
                .into_iter()
                .collect(),
            is_secret: self.is_secret(member.field),
            ..Item::default()
        };
        item.sealed_by(&self.marker(id))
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
        .sealed_by(&self.marker(id))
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
            item = item.sealed_by(&self.marker(*family));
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

    fn field(&self, id: FieldId) -> Field {
        let (api, name) = (self.model.api, self.model.member_name(id));
        let field = &api[id];
        let default = field
            .default
            .as_ref()
            .filter(|_| self.model.wire.default(id).is_some());
        let default =
            default.map(|value| format!("If nil, it is {}.", api.plain_json(value).to_json()));
        let is_read_only = self.model.wire.is_read_only(id);
        let more: Vec<&str> = [default.as_deref(), is_read_only.then_some(READ_ONLY)]
            .into_iter()
            .flatten()
            .collect();
        let fallback = match () {
            () if self.model.wire.is_extra(id) => "contains the keys that are not fields.",
            () if api.is_optional(field) => "is optional.",
            () if is_read_only => "is set by the server.",
            () => "is required.",
        };
        let doc = self.comment(name, &field.notes, fallback, &more, "\t");
        Field {
            doc,
            name: name.to_owned(),
            ty: self.field_type(id),
        }
    }

    /// The getter of the field at `index` in the Go struct `owner`, if that field has a default.
    fn getter(
        &self,
        owner: &str,
        (index, id): (usize, &FieldId),
        scope: &mut Scope,
    ) -> Option<Getter> {
        let (json, ty) = (
            self.model.wire.default(*id)?.to_json(),
            &self.model.api[*id].ty,
        );
        let (field, go_type) = (self.model.member_name(*id), self.type_of(ty));
        let literal = match self.model.api.resolve(ty) {
            (Type::Boolean | Type::Integer(_) | Type::Float(_) | Type::String(_), false) => {
                self.value(ty, &json)
            }
            // Through an alias, the union may be in a package that this one does not import.
            _ if matches!(ty, Type::Named(_)) => self.value(ty, &json),
            _ => None,
        };
        Some(Getter {
            name: free_name(scope, ["Get", field].concat()),
            field: field.to_owned(),
            default: literal
                .unwrap_or_else(|| format!("wire.Default[{owner}, {go_type}]({index})")),
            ty: go_type,
            is_pointer: !self.may_be_nil(ty),
        })
    }
}
