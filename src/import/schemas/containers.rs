//! Converts arrays to lists, and objects without declared properties to maps.

use super::keywords::is_unconstrained;
use super::scalars::{self, is_impossible};
use super::{Converter, Kinds, Merged, NameHint, Role, SchemaSet, Typed};
use crate::formats::pattern::escape;
use crate::import::document::{ByValue, Node};
use crate::import::model::{Body, Ty};
use crate::import::notes::Notes;
use crate::import::pattern;
use crate::ir::Size;

impl<'d> Converter<'d> {
    /// Converts an array schema to a list.
    pub(crate) fn list(&mut self, merged: &Merged<'d>, hint: NameHint<'d>) -> Typed {
        let (mut notes, mut size, at) = (
            Notes::default(),
            merged.size("minItems", "maxItems"),
            merged.parts[0],
        );
        let mut items = Vec::new();
        for rule in merged.rules("items").chain(merged.rules("prefixItems")) {
            let rest = rule.owner.get(if rule.value.key() == "items" {
                "additionalItems"
            } else {
                "items"
            });
            match rule.value.is_list() {
                true => items.extend(tuple_item(rule.value, rest, &mut size, &mut notes)),
                false => items.extend((!rule.owner.has("prefixItems")).then_some(rule.value)),
            }
        }
        report_listed(merged, &mut notes);
        if is_impossible(size) {
            return Typed {
                ty: self.never(at),
                notes,
            };
        }
        let hint = match hint.role {
            Role::Body => NameHint {
                word: "Item",
                ..hint
            },
            _ => NameHint {
                role: Role::Item,
                ..hint
            },
        };
        // Stone requires `max_items` to be at least 1, so an empty list gets the item type `Never`.
        let item = match size.max.take_if(|max| *max == 0) {
            Some(_) => self.never(at),
            None => self.nested(SchemaSet::all(items), hint, true, &mut notes),
        };
        if merged.rules("uniqueItems").next().is_some() {
            notes.annotate("schema.Unique", []);
        }
        Typed {
            ty: Ty::List(Box::new(item), size),
            notes,
        }
    }

    /// Converts an object schema without declared properties to a map.
    pub(crate) fn map(&mut self, merged: &Merged<'d>, hint: NameHint<'d>) -> Typed {
        let (mut notes, at) = (Notes::default(), merged.parts[0]);
        let (mut values, mut key_patterns) = (self.other_keys(merged, &mut notes), Vec::new());
        if let Some(only) = merged.key_patterns().next() {
            values = vec![only];
            key_patterns.extend(scalars::translated(only.key(), only, &mut notes));
        }
        let key = self.key(merged, key_patterns, &mut notes);
        let size = merged.size("minProperties", "maxProperties");
        report_listed(merged, &mut notes);
        if is_impossible(size) {
            return Typed {
                ty: self.never(at),
                notes,
            };
        }
        let hint = match hint.role {
            Role::Body => NameHint {
                word: "Value",
                ..hint
            },
            _ if hint.word.ends_with('s') => NameHint {
                role: Role::Item,
                ..hint
            },
            _ => NameHint {
                word: if hint.word.is_empty() {
                    "Value"
                } else {
                    hint.word
                },
                ..hint
            },
        };
        let value = if key.is_some() {
            self.nested(SchemaSet::all(values), hint, false, &mut notes)
        } else {
            self.never(at)
        };
        if size.is_bounded() {
            let bounds = [("min", size.min), ("max", size.max)].into_iter();
            notes.annotate_by_name(
                "schema.Entries",
                bounds.filter_map(|(name, count)| Some((name, count?.into()))),
            );
        }
        Typed {
            ty: Ty::Map(Box::new(key.unwrap_or_else(Ty::string)), Box::new(value)),
            notes,
        }
    }

    /// The type of a map's keys, or `None` if no key is allowed.
    fn key(
        &mut self,
        merged: &Merged<'d>,
        mut patterns: Vec<String>,
        notes: &mut Notes,
    ) -> Option<Ty> {
        let schema_set = SchemaSet::all(
            merged
                .values_of("propertyNames")
                .chain(merged.parts[0].get("x-stone-keys"))
                .collect(),
        );
        let mut length = Size::default();
        if let Some(&first) = schema_set.nodes.first() {
            let names = self
                .kinds_of(&schema_set)
                .has(Kinds::STRING)
                .then(|| self.expanded(&schema_set))?;
            if let Some(reference) = self
                .sole_reference(&schema_set)
                .filter(|_| self.generated.contains(first))
            {
                return Some(Ty::Named(self.referred(reference, None)));
            }
            names.choices.iter().for_each(|choice| {
                notes.warn_widened(
                    *choice,
                    "`anyOf` and `oneOf` on a map's keys have no equivalent in Stone, so this \
                     one was dropped",
                )
            });
            names.report_inexpressible(|applies_to| applies_to.has(Kinds::STRING), notes);
            notes.comments.extend(names.malformed_keywords().comments);
            if let Some(format) = names.parts.iter().find_map(|part| part.get("format"))
                && !self.generated.contains(first)
            {
                notes.warn_widened(
                    format,
                    "`format` was dropped, because a map's keys have none",
                );
            }
            length = names.size("minLength", "maxLength");
            patterns.extend(
                match (
                    self.listed_strings(&names),
                    names.text_at("x-stone-pattern"),
                ) {
                    (Some(keys), _) if keys.is_empty() => return None,
                    (Some(keys), _) => {
                        Some(keys.into_iter().map(escape).collect::<Vec<_>>().join("|"))
                    }
                    (None, Some(restored)) => Some(restored.to_owned()),
                    (None, None) => scalars::patterns(&names, notes),
                },
            );
            patterns.extend(
                length
                    .max
                    .take_if(|max| *max == 0)
                    .map(|_| "(?:)".to_owned()),
            );
        }
        patterns.retain(|source| source != pattern::ANYTHING);
        let source = scalars::usable(pattern::all_of(patterns), merged.parts[0], notes);
        (!is_impossible(length)).then_some(Ty::Text(length, source))
    }

    /// The type of a list item, a map value or a body. Annotations cannot be written there, so a
    /// type that needs them gets an alias.
    pub(crate) fn nested(
        &mut self,
        schema_set: SchemaSet<'d>,
        hint: NameHint<'d>,
        is_in_list: bool,
        outer: &mut Notes,
    ) -> Ty {
        let at = schema_set.nodes.first().copied();
        let Notes { doc, comments, .. } = self.describe(&schema_set.nodes);
        outer.comments.extend(comments);
        let own = (schema_set.nodes.iter()).filter(|node| !self.generated.contains(**node));
        for node in own {
            for key in ["deprecated", "readOnly", "writeOnly"] {
                if let Some(mark) = node.get(key).filter(|_| node.is_set(key)) {
                    let text = format!("`{key}` was dropped from an item, a map's value or a body");
                    outer.warn_dropped(mark, text);
                }
            }
        }
        let Typed { ty, mut notes } = self.type_of(schema_set, hint);
        outer.comments.append(&mut notes.comments);
        if !matches!(ty.clone().without_null(), Ty::Named(_)) {
            outer.merge_from(Notes {
                doc,
                ..Notes::default()
            });
        }
        // On a list, these describe the items.
        let moves_out = is_in_list
            && notes.annotations.len() == 1
            && (notes.has("schema.Format") || notes.has("json.AsString"));
        let Some(at) = at.filter(|_| !moves_out && !notes.annotations.is_empty()) else {
            outer.merge_from(notes);
            return ty;
        };
        let id = self.reserve(hint, at, None);
        (self.model.defs[id].body, self.model.defs[id].notes) = (Body::Alias(ty), notes);
        Ty::Named(id)
    }
}

/// The schema that all positions of a tuple share. If they differ, warns and returns `None`.
fn tuple_item<'d>(
    tuple: Node<'d>,
    rest: Option<Node<'d>>,
    size: &mut Size,
    notes: &mut Notes,
) -> Option<Node<'d>> {
    let places = tuple.items().len() as u64;
    if rest.and_then(Node::as_bool) == Some(false) {
        size.max = Some(size.max.map_or(places, |max| max.min(places)));
    }
    let has_more = size.max.is_none_or(|max| max > places);
    let mut schemas = tuple
        .items()
        .map(Some)
        .chain(has_more.then_some(rest))
        .map(|it| it.filter(|it| !is_unconstrained(*it)));
    let first = schemas.next()?;
    if schemas.all(|schema| schema.map(ByValue) == first.map(ByValue)) {
        return first;
    }
    notes.warn_widened(
        tuple,
        "Stone has no tuples, so this one was imported as a list of `json.Any`",
    );
    None
}

/// Warns about an `enum` or `const` on an array or an object.
pub(super) fn report_listed(merged: &Merged<'_>, notes: &mut Notes) {
    for keyword in merged.values_of("enum").chain(merged.values_of("const")) {
        notes.warn_widened(
            keyword,
            format!(
                "`{}` with arrays or objects has no equivalent in Stone, so it was dropped",
                keyword.key()
            ),
        );
    }
}
