//! The table that describes a package's types to the runtime.

use serde::Serialize;

use super::file::{WIRE, Writer};
use super::layout::Part;
use super::literals::{entries, flag, nil_pointer, string};
use crate::backends::clients::model::Module;
use crate::backends::clients::patterns;
use crate::backends::markdown;
use crate::formats::pattern::{Dialect, Unsupported};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Annotation, Builtin, FieldId, FloatWidth, Named, Size, Type, TypeId};
use crate::source::Span;
use crate::wire::{Payload, Record, Shape, Style, TAG_KEY};

#[derive(Serialize)]
pub struct Table {
    /// Tells it from the others of a circle.
    prefix: String,
    definitions: Vec<Definition>,
}

#[derive(Serialize)]
struct Definition {
    settings: String,
    /// `Field` or `Case`.
    kind: &'static str,
    rows: Vec<String>,
}

type Entries = Vec<(&'static str, Option<String>)>;

fn bounds<T: ToString>(min: Option<T>, max: Option<T>) -> Entries {
    [("Min", min), ("Max", max)]
        .map(|(key, bound)| (key, bound.map(|it| string(&it.to_string()))))
        .into()
}

fn size_bounds(size: Size) -> Entries {
    bounds(size.min.filter(|min| *min > 0), size.max)
}

impl Writer<'_, '_> {
    pub fn table(&self, module: &Module<'_>) -> Option<Table> {
        let mut definitions = Vec::new();
        for &id in &module.types {
            self.define(id, &mut definitions);
        }
        if definitions.is_empty() {
            return None;
        }
        self.use_own(WIRE);
        Some(Table {
            prefix: self.layout.place(module.namespace).prefix.clone(),
            definitions,
        })
    }

    fn define(&self, id: TypeId, table: &mut Vec<Definition>) {
        let api = self.model.api;
        let own = self.reference(Named::Type(id));
        let name = || ("Name", Some(string(&api.qualified(Named::Type(id)))));
        let of_struct = |name, ty: &str, record: &Record<'_>| Definition {
            settings: entries([
                name,
                ("Type", nil_pointer(ty)),
                ("Closed", flag(record.closed)),
            ]),
            kind: "Field",
            rows: self.field_rows(record),
        };
        let of_interface = |style: Option<&str>, key: &str, open: bool, rows| Definition {
            settings: entries([
                name(),
                ("Type", nil_pointer(&own)),
                ("Style", style.map(str::to_owned)),
                ("TagKey", (key != TAG_KEY).then(|| string(key))),
                (
                    "Other",
                    open.then(|| nil_pointer(&self.part(id, Part::Other)))
                        .flatten(),
                ),
            ]),
            kind: "Case",
            rows,
        };
        match self.model.wire.shape(id) {
            Shape::Record(record) => table.push(of_struct(name(), &own, record)),
            Shape::Family(family) => {
                let rows = family.variants.iter().map(|variant| {
                    let child = self.reference(Named::Type(variant.entry.child));
                    entries([
                        ("Tag", Some(string(&variant.tag))),
                        ("Type", nil_pointer(&child)),
                    ])
                });
                table.push(of_interface(
                    Some("wire.Subtypes"),
                    family.tag_key,
                    family.open,
                    rows.collect(),
                ));
                for part in [Part::Base]
                    .into_iter()
                    .chain(family.open.then_some(Part::Other))
                {
                    table.push(of_struct(
                        ("Name", None),
                        &self.part(id, part),
                        &family.base,
                    ));
                }
            }
            Shape::Union(union) => {
                let rows = union.members.iter().map(|member| {
                    entries([
                        ("Tag", Some(string(&member.tag))),
                        ("Type", nil_pointer(&self.part(id, Part::Tag(member.field)))),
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
                table.push(of_interface(style, key, union.open, rows.collect()));
            }
        }
    }

    /// In the order of `types::fields_of`.
    fn field_rows(&self, record: &Record<'_>) -> Vec<String> {
        let properties = record.properties.iter().map(|property| {
            let default = self
                .model
                .wire
                .default(property.field)
                .map(|value| string(&value.to_json().to_string()));
            entries([
                ("Key", Some(string(&property.key))),
                ("Optional", flag(!property.required)),
                ("Default", default),
                ("Rules", self.member_rules(property.field, false)),
            ])
        });
        let extras = record.extras.iter().map(|extra| {
            entries([
                ("Extra", flag(true)),
                ("Optional", flag(true)),
                ("Rules", self.member_rules(extra.field, false)),
            ])
        });
        properties.chain(extras).collect()
    }

    fn member_rules(&self, id: FieldId, nullable: bool) -> Option<String> {
        let field = &self.model.api[id];
        self.rules_with(&field.ty, field.type_span, nullable, field.notes.redactor())
    }

    /// `at` is where the spec writes the type.
    pub fn rules(&self, ty: &Type, at: Span) -> Option<String> {
        self.rules_with(ty, at, self.model.api.is_nullable(ty), None)
    }

    fn rules_with(
        &self,
        ty: &Type,
        at: Span,
        nullable: bool,
        redactor: Option<&Annotation>,
    ) -> Option<String> {
        let api = self.model.api;
        let at = api
            .alias_chain(ty)
            .last()
            .map_or(at, |alias| alias.type_span);
        let mut rules = self.constraints(api.resolve(ty).0, at);
        if rules
            .iter()
            .any(|(key, value)| matches!(*key, "Min" | "Max" | "Pattern") && value.is_some())
        {
            let doc = api
                .alias_chain(ty)
                .find_map(|alias| alias.notes.doc.as_ref());
            rules.push(("Hint", doc.map(|doc| string(&markdown::summary(doc)))));
        }
        let redactor =
            redactor.or_else(|| api.alias_chain(ty).find_map(|alias| alias.notes.redactor()));
        rules.extend([
            ("Nullable", flag(nullable)),
            ("Redact", redactor.map(|it| self.redaction(it))),
        ]);
        let rules = entries(rules);
        (!rules.is_empty()).then(|| {
            self.use_own(WIRE);
            ["&wire.Rules{", &rules, "}"].concat()
        })
    }

    fn constraints(&self, ty: &Type, at: Span) -> Entries {
        match ty {
            Type::Integer(integer) => bounds(integer.min, integer.max),
            Type::Float(float) => {
                let bound = |bound: f64| {
                    (bound.abs() < FloatWidth::Float64.largest()).then(|| format!("{bound:?}"))
                };
                bounds(bound(float.range().0), bound(float.range().1))
            }
            Type::String(text) => {
                let mut rules = size_bounds(text.length);
                if let Some(pattern) = text.pattern() {
                    let regexp = self.translated(
                        pattern.anchored(Dialect::Go),
                        at,
                        "leaves this pattern to the server",
                    );
                    rules.extend([
                        ("Pattern", Some(string(pattern.source()))),
                        ("Regexp", regexp.as_deref().map(string)),
                    ]);
                }
                rules
            }
            Type::Timestamp(format) => match &**format {
                TimeFormat::DateTime => Vec::new(),
                TimeFormat::Date => vec![("Format", Some(string("%Y-%m-%d")))],
                TimeFormat::Custom(custom) => match custom.expanded() {
                    Ok(format) => vec![("Format", Some(string(&format)))],
                    Err(flaw) => vec![("Flaw", Some(string(flaw)))],
                },
            },
            Type::List(list) => [
                size_bounds(list.size),
                vec![("Item", self.rules(&list.item, at))],
            ]
            .concat(),
            Type::Map(map) => vec![
                ("Key", self.rules(&map.key, at)),
                ("Item", self.rules(&map.value, at)),
            ],
            _ => Vec::new(),
        }
    }

    fn redaction(&self, redactor: &Annotation) -> String {
        let pattern = patterns::kept_by(redactor);
        let kept = pattern.and_then(|it| {
            self.translated(
                it.searching(Dialect::Go),
                redactor.span,
                "hides all of this value",
            )
        });
        let groups = |groups: &[usize]| {
            groups
                .iter()
                .map(usize::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        };
        let settings = entries([
            (
                "Hash",
                flag(redactor.builtin == Some(Builtin::RedactedHash)),
            ),
            ("Regexp", kept.as_ref().map(|(regexp, _)| string(regexp))),
            (
                "Groups",
                kept.as_ref()
                    .map(|(_, numbers)| format!("[]int{{{}}}", groups(numbers))),
            ),
        ]);
        format!("&wire.Redaction{{{settings}}}")
    }

    fn translated<T>(
        &self,
        translation: Result<T, Unsupported>,
        at: Span,
        consequence: &str,
    ) -> Option<T> {
        let warn = |lack| {
            self.warnings
                .borrow_mut()
                .push(patterns::untranslatable("Go", lack, at, consequence))
        };
        translation.map_err(warn).ok()
    }
}
