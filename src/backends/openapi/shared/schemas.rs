//! One schema for the values of several.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Merger;
use super::nodes::{agreed, distinct, each_at, entries_at, is_set, items_at, text_at};
use crate::backends::markdown::code;
use crate::backends::schema::{append_paragraph, is_descriptive};
use crate::support::text::{clip, list};
use crate::support::tree::{Node, Object, object};
use crate::wire::Record;
use crate::wire::http::{Body, Message};

/// What one route has for a body, and the message that this is for. There is no message if the body
/// is wrapped in an envelope.
pub(super) type OwnBody<'n, 's> = (&'n Object<'s>, Option<&'s Message<'s>>);

/// The schema for several that differ at most in their descriptions and in their lists of values.
pub(super) fn exact<'s>(schemas: &[&Object<'s>]) -> Option<Object<'s>> {
    let mut merged = agreed(schemas);
    let keys = schemas.iter().flat_map(|it| it.keys());
    let differing: Vec<&str> = keys
        .filter(|it| !is_descriptive(it) && !merged.has(it))
        .collect();
    if !differing.iter().all(|it| matches!(*it, "const" | "enum")) {
        return None;
    }
    if !differing.is_empty() {
        if !schemas.iter().all(|it| it.has("const") || it.has("enum")) {
            return None;
        }
        let values =
            (schemas.iter()).flat_map(|it| items_at(it, "enum").iter().chain(it.get("const")));
        merged.set("enum", Node::list(distinct(values).into_iter().cloned()));
    }
    let is_nullable = schemas.iter().any(|it| is_set(it, "x-nullable"));
    merged.set_some("x-nullable", is_nullable.then_some(true));
    Some(merged)
}

/// OpenAPI 3's schema for the values of several. `keyword` is `anyOf` or `oneOf`.
pub(super) fn either<'s>(keyword: &'static str, schemas: &[&Object<'s>]) -> Object<'s> {
    exact(schemas).unwrap_or_else(|| {
        let branches = distinct(schemas.iter().copied());
        object! {keyword: Node::list(branches.into_iter().cloned())}
    })
}

/// OpenAPI 2 has no `anyOf`, so of schemas that differ it keeps only the type that they share.
pub(super) fn loosest<'s>(schemas: &[&Object<'s>]) -> Object<'s> {
    exact(schemas).unwrap_or_else(|| {
        let is_kept =
            |key: &str| matches!(key, "type" | "format" | "collectionFormat" | "description");
        let mut merged = agreed(schemas).split_off(is_kept);
        if text_at(&merged, "type") == Some("array") {
            merged.push("items", loosest(&each_at(schemas, "items")));
        }
        let is_nullable = schemas.iter().any(|it| is_set(it, "x-nullable"));
        merged.set_some("x-nullable", is_nullable.then_some(true));
        merged
    })
}

/// One object with the properties of all. It requires those that all require.
pub(super) fn one_object<'s>(
    objects: &[&Object<'s>],
    mut property: impl FnMut(&str, &[&Object<'s>]) -> Object<'s>,
) -> Object<'s> {
    let properties = entries_at(objects, "properties").into_iter();
    let properties = properties.map(|(name, all)| (name.to_owned(), property(name, &all)));
    let mut merged = object! {"type": "object", "properties": Object::from_iter(properties)};
    let mut counts = IndexMap::<&str, usize>::new();
    for name in objects.iter().flat_map(|it| items_at(it, "required")) {
        *counts
            .entry(name.as_text().unwrap_or_default())
            .or_default() += 1;
    }
    counts.retain(|_, count| *count == objects.len());
    merged.set_filled(
        "required",
        Node::list(counts.keys().map(|it| it.to_string())),
    );
    merged
}

impl<'s> Merger<'_, 's> {
    /// The struct that describes a JSON body, or each item of a stream.
    fn record(&self, message: Option<&'s Message<'s>>) -> Option<&'s Record<'s>> {
        let (api, lowering, message) = (self.operations.api, self.operations.lowering, message?);
        match &message.body {
            Body::Object(record) => Some(&**record),
            Body::Json => lowering.plain_record(message.ty, None),
            Body::Field(field) => {
                lowering.plain_record(&api[field.id].ty, Some(&api[field.id].notes))
            }
            Body::Items(stream) => lowering.plain_record(stream.item, None),
            _ => None,
        }
    }

    /// True if each body requires its own constant under one key, so that no value fits two.
    pub(super) fn are_exclusive(&self, bodies: &[OwnBody<'_, 's>]) -> bool {
        let mut values = FxHashMap::<_, FxHashSet<_>>::default();
        for record in bodies.iter().filter_map(|it| self.record(it.1)) {
            for (key, value) in self.operations.lowering.required_constants(record) {
                values.entry(key).or_default().insert(value);
            }
        }
        values.values().any(|it| it.len() == bodies.len())
    }

    /// OpenAPI 2's one schema for several bodies, each given by its own schema.
    pub(super) fn body_oas2(&self, bodies: &[OwnBody<'_, 's>]) -> Object<'s> {
        let schemas: Vec<&Object<'s>> = bodies.iter().map(|it| it.0).collect();
        if let Some(schema) = exact(&schemas) {
            return schema;
        }
        let (api, lowering) = (self.operations.api, self.operations.lowering);
        let flat = |(_, message): &OwnBody<'_, 's>| {
            let record = self.record(*message).filter(|it| it.extras.is_empty())?;
            Some(lowering.partial(record, (*message)?.span))
        };
        let mut merged = match bodies.iter().map(flat).collect::<Option<Vec<_>>>() {
            Some(objects) => one_object(&Vec::from_iter(&objects), |_, all| loosest(all)),
            None => loosest(&schemas),
        };
        let name = |it: &OwnBody<'_, 's>| Some(code(&api.describe(it.1?.body_type(api))));
        if let Some(names) = bodies.iter().map(name).collect::<Option<Vec<_>>>() {
            append_paragraph(
                &mut merged,
                &format!("One of: {}.", list(&distinct(&names), "or")),
            );
        }
        self.warn(
            "the bodies of the routes on this URL get one looser schema: OpenAPI 2 has no `anyOf`"
                .to_owned(),
        );
        merged
    }

    /// Warns that the routes write one parameter in ways that no one schema describes.
    pub(super) fn warn_of_parameter(&self, name: &str) {
        self.warn(format!(
            "`{}` gets a looser schema: the routes on this URL write it in different ways",
            clip(name)
        ));
    }

    /// OpenAPI 3's media type object for several bodies that have the same media type.
    pub(super) fn media(&self, keyword: &'static str, all: &[&Object<'s>]) -> Object<'s> {
        let mut merged = Object::default();
        for key in ["schema", "itemSchema"] {
            let schemas = each_at(all, key);
            if schemas.len() == all.len() {
                merged.push(key, either(keyword, &schemas));
            }
        }
        let examples = entries_at(all, "examples").into_iter();
        let examples =
            examples.filter_map(|(label, all)| Some((label.to_owned(), (*all.first()?).clone())));
        merged.set_filled("examples", Object::from_iter(examples));
        merged
    }
}
