//! Names that differ in the spec and would be the same on the wire, or in a schema.

use rustc_hash::FxHashMap;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Builtin, CATCH_ALL, FieldId, Named, TypeId};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::{Payload, Shape, Style, Union, Wire};

/// Reports the names that collide.
pub(super) fn check(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let mut checker = Checker { wire, diagnostics };
    for (id, _) in wire.api.types.iter() {
        let before = checker.diagnostics.len();
        checker.check_type(id);
        for error in &mut checker.diagnostics[before..] {
            *error = wire.api.with_use(error.clone(), Some(id));
        }
    }
    checker.check_schema_names();
}

struct Checker<'c, 'a> {
    wire: &'c Wire<'a>,
    diagnostics: &'c mut Vec<Diagnostic>,
}

impl Checker<'_, '_> {
    fn clash(&mut self, at: Span, message: String, other: Span, label: &str) {
        let error = Diagnostic::new(Code::WireNameClash, at, message).related(other, label);
        self.diagnostics
            .push(error.help("rename one of them, or give it another name with `json.Name`"));
    }

    /// Reports repeated wire names. `named` yields the wire name, the spec's name and its span.
    fn distinct<'n>(&mut self, named: impl Iterator<Item = (&'n str, &'n str, Span)>) {
        let mut seen = FxHashMap::default();
        for (key, name, span) in named {
            if let Some((first, first_span)) = seen
                .insert(key, (name, span))
                .filter(|(first, _)| *first != name)
            {
                self.clash(
                    span,
                    format!(
                        "`{name}` and `{first}` are both `{}` on the wire",
                        clip(key)
                    ),
                    first_span,
                    "the other one",
                );
            }
        }
    }

    /// Reports the members of an enum that travel as the same value.
    fn distinct_values(&mut self, union: &Union<'_>) {
        let (api, mut seen) = (self.wire.api, FxHashMap::default());
        for member in &union.members {
            let field = &api[member.field];
            if let Some(first) = seen.insert(&member.tag, field) {
                let value = union.value_of(member).to_json().to_string();
                let message = format!(
                    "`{}` and `{}` both have the value {}",
                    field.name,
                    first.name,
                    clip(&value)
                );
                let error = Diagnostic::new(Code::WireNameClash, field.span, message);
                let help = "give one of them another value after `=`, or remove it";
                self.diagnostics
                    .push(error.related(first.span, "the other one").help(help));
            }
        }
    }

    /// Reports a key of the struct `inner` that equals the key of the tag in the same object.
    fn beside_tag(&mut self, inner: TypeId, tag_key: &str, reason: Span) {
        let wire = self.wire;
        if let Some(property) = wire
            .shape(inner)
            .record()
            .and_then(|record| record.property(tag_key))
        {
            let field = &wire.api[property.field];
            let message = format!(
                "`{}` is `{}` on the wire, and so is the key of the tag beside it",
                field.name,
                clip(tag_key)
            );
            self.clash(field.span, message, reason, "the tag comes from here");
        }
    }

    fn check_type(&mut self, id: TypeId) {
        let (api, shape) = (self.wire.api, self.wire.shape(id));
        let entry = |key, field: FieldId| (key, api[field].name.as_str(), api[field].span);
        let tag_span = api
            .union_representation(id)
            .map_or(api[id].span, |tag| tag.span);
        if let Some(record) = shape.record() {
            self.distinct(
                record
                    .properties
                    .iter()
                    .map(|property| entry(&*property.key, property.field)),
            );
        }
        match shape {
            Shape::Record(_) => {}
            Shape::Family(family) => {
                self.distinct(family.variants.iter().map(|variant| {
                    (
                        &*variant.tag,
                        variant.entry.tag.as_str(),
                        variant.entry.span,
                    )
                }));
                family.variants.iter().for_each(|variant| {
                    self.beside_tag(variant.entry.child, family.tag_key, tag_span)
                });
            }
            Shape::Union(union) if union.style == Style::Untagged => {}
            Shape::Union(union) if api[id].is_enum() => self.distinct_values(union),
            Shape::Union(union) => {
                let catch_all =
                    api.has_catch_all(id)
                        .then_some((CATCH_ALL, CATCH_ALL, api[id].span));
                self.distinct(
                    catch_all.into_iter().chain(
                        union
                            .members
                            .iter()
                            .map(|member| entry(&*member.tag, member.field)),
                    ),
                );
                let Style::Tagged(tag_key) = union.style else {
                    return;
                };
                for member in &union.members {
                    let tag = &api[member.field];
                    match member.payload {
                        Payload::Flattened(inner) => self.beside_tag(inner, tag_key, tag.span),
                        Payload::Nested if member.tag == tag_key => {
                            let message = format!(
                                "the value of `{}` would be sent under `{}`, the key of the tag",
                                tag.name,
                                clip(tag_key)
                            );
                            self.clash(tag.span, message, tag_span, "the tag's key");
                        }
                        _ => {}
                    }
                }
            }
        }
    }

    fn check_schema_names(&mut self) {
        let api = self.wire.api;
        let chosen = |named: Named| {
            let notes = api.notes_of(named);
            Some((notes.schema_name()?, notes.find(Builtin::SchemaName)?.span))
        };
        let by_default = api.all_named().filter(|named| chosen(*named).is_none());
        let mut seen: FxHashMap<String, Span> = by_default
            .map(|named| (api.qualified(named), api.span_of(named)))
            .collect();
        let mut choices: Vec<_> = api.all_named().filter_map(chosen).collect();
        choices.sort_by_key(|(_, span)| *span);
        for (key, span) in choices {
            if let Some(first) = seen.insert(key.to_owned(), span) {
                let error = Diagnostic::new(
                    Code::SchemaNameClash,
                    span,
                    format!("two types have the definition key `{key}`"),
                );
                self.diagnostics.push(
                    error
                        .related(first, "the other one")
                        .help("choose another name for one of them"),
                );
            }
        }
    }
}
