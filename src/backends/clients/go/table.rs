//! The variables of `table.go.tera`: the static data that describes a package's types to the
//! runtime.

use serde::Serialize;

use super::choices::{Form, forms_of};
use super::file::{GoFile, WIRE};
use super::layout::{Part, parts_of};
use super::literals::{constant, flag, key_values, nil_pointer, string};
use crate::backends::clients::describe::{self, TimeEncoding};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Entries;
use crate::backends::clients::model::Module;
use crate::backends::markdown;
use crate::ir::{FieldId, Named, Notes, Type, TypeForm, TypeId};
use crate::source::Span;
use crate::wire::{Choice, Payload, Presence, Property, Record, Shape, Style, TAG_KEY};

#[derive(Serialize)]
pub(super) struct Table {
    /// Keeps the table's name apart from those of the other namespaces in an import cycle.
    prefix: String,
    definitions: Vec<Definition>,
}

/// One `wire.Definition`.
#[derive(Serialize)]
struct Definition {
    /// Its `Key: value` pairs, except for the rows.
    settings: String,
    /// The runtime's type for each row: `Field` or `Case`.
    kind: &'static str,
    rows: Vec<String>,
}

impl Definition {
    fn add(&mut self, settings: impl IntoIterator<Item = (&'static str, Option<String>)>) {
        let more = key_values(settings);
        if !more.is_empty() {
            self.settings.extend([", ", &more]);
        }
    }
}

impl GoFile<'_, '_> {
    /// The template's variables, or `None` if the module has only aliases and routes.
    pub(super) fn table(&self, module: &Module<'_>) -> Option<Table> {
        let mut definitions = Vec::new();
        for &id in &module.types {
            self.define(id, &mut definitions);
        }
        if definitions.is_empty() {
            return None;
        }
        self.import(WIRE);
        Some(Table {
            prefix: self.layout.package(module.namespace).prefix.clone(),
            definitions,
        })
    }

    fn define(&self, id: TypeId, table: &mut Vec<Definition>) {
        let api = self.model.api;
        let own = self.reference(Named::Type(id));
        let name = || ("Name", Some(string(&api.qualified(Named::Type(id)))));
        let of_struct = |name, ty: &str, record: &Record<'_>| Definition {
            settings: key_values([
                name,
                ("Type", Some(nil_pointer(ty))),
                ("Closed", flag(record.closed)),
                ("Constants", self.constant_rows(record)),
            ]),
            kind: "Field",
            rows: self.field_rows(record),
        };
        let with_cases = |style: Option<&str>, key: &str, open: bool, rows| Definition {
            settings: key_values([
                name(),
                ("Type", Some(nil_pointer(&own))),
                ("Style", style.map(str::to_owned)),
                ("TagKey", (key != TAG_KEY).then(|| string(key))),
                (
                    "Other",
                    open.then(|| nil_pointer(&self.part(id, Part::Other))),
                ),
            ]),
            kind: "Case",
            rows,
        };
        let shape = self.model.wire.shape(id);
        match shape {
            Shape::Record(record) => table.push(of_struct(name(), &own, record)),
            Shape::Family(family) => {
                let rows = family.variants.iter().map(|variant| {
                    let child = self.reference(Named::Type(variant.entry.child));
                    key_values([
                        ("Tag", Some(string(&variant.tag))),
                        ("Type", Some(nil_pointer(&child))),
                    ])
                });
                table.push(with_cases(
                    Some("wire.Subtypes"),
                    family.tag_key,
                    family.open,
                    rows.collect(),
                ));
                for part in parts_of(self.model, shape) {
                    let ty = self.part(id, part);
                    table.push(of_struct(("Name", None), &ty, &family.base));
                }
            }
            Shape::Union(union) if union.form == TypeForm::Enum => {
                let rows = union.members.iter();
                let rows = rows.map(|it| key_values([("Tag", Some(string(&it.tag)))]));
                let mut definition =
                    with_cases(Some("wire.PlainEnum"), TAG_KEY, false, rows.collect());
                definition.add([("Open", flag(union.open))]);
                table.push(definition);
            }
            Shape::Union(union) if let Some(choice) = self.model.wire.choice(union) => {
                let rows = self.choice_rows(id, shape, choice);
                let mut definition = with_cases(Some("wire.Choice"), TAG_KEY, union.open, rows);
                let key = choice.discriminator.as_deref();
                definition.add([
                    ("Discriminated", flag(key.is_some())),
                    ("Discriminator", key.map(string)),
                ]);
                table.push(definition);
            }
            Shape::Union(union) => {
                let rows = union.members.iter().map(|member| {
                    key_values([
                        ("Tag", Some(string(&member.tag))),
                        (
                            "Type",
                            Some(nil_pointer(&self.part(id, Part::Tag(member.field)))),
                        ),
                        (
                            "Flat",
                            flag(matches!(member.payload, Payload::Flattened(_))),
                        ),
                        ("Rules", self.member_rules(member.field, member.nullable)),
                    ])
                });
                let (style, key) = match union.style {
                    Style::Tagged(key) => (None, key),
                    Style::Enum => (Some("wire.Enum"), TAG_KEY),
                    Style::Untagged => (Some("wire.Untagged"), TAG_KEY),
                };
                table.push(with_cases(style, key, union.open, rows.collect()));
            }
        }
    }

    fn choice_rows(&self, id: TypeId, shape: &Shape<'_>, choice: &Choice) -> Vec<String> {
        let mut rows = Vec::new();
        for ((member, form), when) in forms_of(self.model, shape).into_iter().zip(&choice.members) {
            let ty = match form {
                Form::Direct(own) => self.reference(Named::Type(own)),
                _ => self.part(id, Part::Tag(member.field)),
            };
            let plain = || nil_pointer(&self.type_of(&self.model.api[member.field].ty));
            rows.push(key_values([
                ("Tag", Some(string(&self.model.api[member.field].name))),
                ("Type", Some(nil_pointer(&ty))),
                ("Direct", flag(matches!(form, Form::Direct(_)))),
                ("As", (form == Form::Named).then(plain)),
                (
                    "When",
                    Some(self.record_in(WIRE, &describe::narrowing(when))),
                ),
                ("Rules", self.member_rules(member.field, false)),
            ]));
        }
        rows
    }

    /// A row for each field. The runtime pairs rows with the Go struct's fields by position, so the
    /// order must be that of `fields::fields_of`.
    fn field_rows(&self, record: &Record<'_>) -> Vec<String> {
        let properties = record.properties.iter();
        let properties = properties.filter(|it| it.presence != Presence::Constant);
        let extras = record.extras.iter().map(|extra| {
            let own = [("Extra", flag(true)), ("Optional", flag(true))];
            self.field_row(extra.field, own)
        });
        let properties = properties.map(|it| self.property_row(it));
        properties.chain(extras).collect()
    }

    /// The list of a struct's constants, if it has any.
    fn constant_rows(&self, record: &Record<'_>) -> Option<String> {
        let constants = record.properties.iter();
        let constants = constants.filter(|it| it.presence == Presence::Constant);
        let row = |it: &Property<'_>| self.field_row(it.field, [("Key", Some(string(&it.key)))]);
        let rows: Vec<String> = constants.map(row).collect();
        (!rows.is_empty()).then(|| format!("[]wire.Field{{{{{}}}}}", rows.join("}, {")))
    }

    fn property_row(&self, property: &Property<'_>) -> String {
        let default = self.model.wire.default(property.field);
        let null = match property.presence {
            Presence::WriteNull => Some("wire.NullIsWritten"),
            Presence::Clearable => Some("wire.NullIsKept"),
            Presence::NotNull => Some("wire.NullIsRefused"),
            Presence::Required | Presence::Optional | Presence::Constant => None,
        };
        let is_omitted = self.model.wire.permission(property.field).is_some();
        let own = [
            ("Key", Some(string(&property.key))),
            ("Optional", flag(!property.required)),
            (
                "Default",
                default.map(|it| string(&it.to_json().to_string())),
            ),
            ("Null", null.map(str::to_owned)),
            ("Omitted", flag(is_omitted && self.model.has_server())),
        ];
        self.field_row(property.field, own)
    }

    /// The pairs of a `wire.Field`: `own`, and then those that every kind of field has.
    fn field_row(
        &self,
        id: FieldId,
        own: impl IntoIterator<Item = (&'static str, Option<String>)>,
    ) -> String {
        key_values(own.into_iter().chain([
            ("ReadOnly", flag(self.model.wire.is_read_only(id))),
            ("WriteOnly", flag(self.model.wire.is_write_only(id))),
            ("Rules", self.member_rules(id, false)),
        ]))
    }

    /// The rules of a field or a tag. `nullable` is true if the runtime must accept `null` for it.
    fn member_rules(&self, id: FieldId, nullable: bool) -> Option<String> {
        let field = &self.model.api[id];
        self.rules_with(&field.ty, field.type_span, Some(&field.notes), nullable)
    }

    /// The `wire.Rules` of a type that the spec writes at `span`: everything about its values that
    /// the Go type does not say. `None` if there is nothing.
    pub(super) fn rules(&self, ty: &Type, span: Span) -> Option<String> {
        self.rules_with(ty, span, None, self.model.api.is_nullable(ty))
    }

    /// Go's aliases are not types of their own, so each use of one repeats the alias's rules.
    fn rules_with(
        &self,
        ty: &Type,
        span: Span,
        notes: Option<&Notes>,
        nullable: bool,
    ) -> Option<String> {
        let api = self.model.api;
        let alias_notes = || api.alias_chain(ty).map(|alias| &alias.notes);
        let constraints = self.describe_all_constraints(ty, span, notes);
        // An error for a broken constraint quotes the summary of the nearest documented alias.
        let hint = constraints
            .as_ref()
            .and_then(|_| alias_notes().find_map(|it| it.doc.as_ref()));
        let mut all_notes = notes.into_iter().chain(alias_notes());
        let redaction = all_notes.find_map(|it| self.describe_redaction(it));

        let print = |record: Entries<'_>| self.record_in(WIRE, &record);
        let base_span = api.alias_chain(ty).last().map_or(span, |it| it.type_span);
        let mut fields = vec![("Constraints", constraints.map(print))];
        fields.extend(self.base_type_rules(api.resolve(ty).0, base_span));
        fields.extend([
            ("Hint", hint.map(|doc| string(&markdown::summary(doc)))),
            ("Nullable", flag(nullable)),
            ("Redact", redaction.map(|it| format!("&{}", print(it)))),
        ]);
        let fields = key_values(fields);
        (!fields.is_empty()).then(|| format!("&{}{{{fields}}}", self.runtime_name(WIRE, "Rules")))
    }

    /// The fields of `wire.Rules` that only one kind of type has.
    fn base_type_rules(&self, ty: &Type, span: Span) -> Vec<(&'static str, Option<String>)> {
        match ty {
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => Vec::new(),
                TimeEncoding::Date => vec![
                    ("Format", Some(string(TimeEncoding::DATE))),
                    ("IsDate", Some("true".to_owned())),
                ],
                TimeEncoding::Format(format) => vec![("Format", Some(string(&format)))],
                TimeEncoding::Unusable(reason) => vec![("FormatError", Some(string(reason)))],
            },
            Type::Const(value) => vec![("Const", Some(constant(value)))],
            Type::Integer(integer) if integer.as_string => vec![("AsString", flag(true))],
            Type::List(list) => vec![("Item", self.rules(&list.item, span))],
            Type::Map(map) => vec![
                ("Key", self.rules(&map.key, span)),
                ("Item", self.rules(&map.value, span)),
            ],
            _ => Vec::new(),
        }
    }
}
