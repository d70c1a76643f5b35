//! Restores structs, with their parents and subtypes.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{inlined_type, without_null};
use crate::import::document::{ByValue, Node};
use crate::import::finish::case_of;
use crate::import::model::{DefId, Member, Struct, Subtypes, Ty};
use crate::import::schemas::{Converter, NameHint, Role, SchemaSet, void_tag};
use crate::parser::is_identifier;

/// The properties of an object, including inherited ones.
#[derive(Default)]
pub(super) struct ObjectKeys<'d> {
    /// Each property's schema, and whether it is required.
    properties: Vec<(Node<'d>, bool)>,
    /// The schemas of the values of `json.Extra` maps.
    extras: Vec<Node<'d>>,
    is_closed: bool,
}

/// A struct's subtypes: the key of the tag, and each tag with its schema.
struct SubtypeSchemas<'d> {
    key: &'d str,
    variants: Vec<(&'d str, Node<'d>)>,
}

/// Restores the fields of a struct that are sent in a REST route's body.
pub(crate) fn restore_fields<'d>(
    converter: &mut Converter<'d>,
    enclosing: DefId,
    node: Node<'d>,
) -> Struct<'d> {
    let keys = converter.keys(node, None);
    converter.struct_of(enclosing, keys, &ObjectKeys::default())
}

impl<'d> Converter<'d> {
    fn keys(&mut self, node: Node<'d>, tag: Option<&str>) -> ObjectKeys<'d> {
        let merged = self.merge(&SchemaSet::of(without_null(node).0));
        let declared = merged
            .properties
            .iter()
            .filter(|(key, _)| Some(**key) != tag);
        let properties = declared.filter_map(|(key, schemas)| {
            let schema = *schemas.last()?;
            let is_required = merged.required.contains(key) || schema.is_set("x-stone-required");
            // `json.WriteNull` makes the key required, but the field has a `?`.
            Some((schema, is_required && !schema.has("x-stone-null")))
        });
        let mut keys = ObjectKeys {
            properties: properties.collect(),
            ..ObjectKeys::default()
        };
        let Some(&outer) = merged.parts.first() else {
            return keys;
        };
        let by_pattern = outer
            .entries_at("patternProperties")
            .chain(outer.entries_at("x-stone-pattern-properties"));
        let mut pending: Vec<Node<'d>> = by_pattern.collect();
        // `strict=true` closes every object, and allows `.tag` with an empty pattern schema. Such
        // an object was not `json.Closed` in the spec.
        let is_strict = pending.iter().any(|schema| schema.entries().len() == 0);
        pending.extend(
            ["additionalProperties", "x-stone-additional-properties"]
                .map(|key| outer.get(key))
                .into_iter()
                .flatten(),
        );
        pending.reverse();
        while let Some(schema) = pending.pop() {
            match schema.has("x-stone-field") {
                true => keys.extras.push(schema),
                false => pending.extend(
                    schema
                        .items_at("allOf")
                        .collect::<Vec<_>>()
                        .into_iter()
                        .rev(),
                ),
            }
        }
        let rejects = |key: &str| outer.get(key).and_then(Node::as_bool) == Some(false);
        keys.is_closed =
            !is_strict && (rejects("additionalProperties") || rejects("unevaluatedProperties"));
        keys
    }

    fn struct_of(
        &mut self,
        enclosing: DefId,
        keys: ObjectKeys<'d>,
        inherited: &ObjectKeys<'d>,
    ) -> Struct<'d> {
        let name_of = |extra: &Node<'d>| {
            extra
                .text_at("x-stone-field")
                .filter(|name| is_identifier(name))
                .unwrap_or("extra")
        };
        let inherited_keys: FxHashSet<&str> = inherited
            .properties
            .iter()
            .map(|(schema, _)| schema.key())
            .collect();
        let mut fields = Vec::new();
        for (schema, is_required) in keys
            .properties
            .into_iter()
            .filter(|it| !inherited_keys.contains(it.0.key()))
        {
            let mut field = self.field(enclosing, schema.key(), SchemaSet::of(schema), is_required);
            self.restore_stream_label(schema, &mut field.notes);
            fields.push(field);
        }
        let inherited_extras: FxHashSet<&str> = inherited.extras.iter().map(name_of).collect();
        for extra in keys
            .extras
            .into_iter()
            .filter(|extra| !inherited_extras.contains(name_of(extra)))
        {
            let hint = NameHint {
                enclosing,
                word: "Key",
                role: Role::Member,
            };
            let key = extra
                .get("x-stone-extra-keys")
                .map_or_else(Ty::string, |key| self.type_of(SchemaSet::of(key), hint).ty);
            fields.push(self.extra(enclosing, name_of(&extra), key, SchemaSet::of(extra)));
        }
        Struct {
            fields,
            is_closed: keys.is_closed,
            ..Struct::default()
        }
    }

    /// Restores a struct. If the document lacks its parent, the struct gets the parent's fields.
    pub(super) fn restore_struct(
        &mut self,
        id: DefId,
        node: Node<'d>,
        tag: Option<&str>,
    ) -> Struct<'d> {
        let name = self
            .generated
            .parents
            .get(&id)
            .cloned()
            .or(node.text_at("x-stone-parent").map(str::to_owned));
        let parent = name
            .as_deref()
            .and_then(|name| Some((name, self.generated.find(name, node)?)));
        let parent =
            parent.filter(|(_, parent)| parent.text_at("type").is_none_or(|ty| ty == "object"));
        let inherited = parent.map_or_else(Rc::default, |(_, parent)| self.inherited_keys(parent));
        let keys = self.keys(node, tag);
        let parent = parent.map(|(name, parent)| self.restored(name, SchemaSet::of(parent)));
        Struct {
            parent,
            ..self.struct_of(id, keys, &inherited)
        }
    }

    fn inherited_keys(&mut self, parent: Node<'d>) -> Rc<ObjectKeys<'d>> {
        if let Some(keys) = self.generated.inherited.get(&parent) {
            return Rc::clone(keys);
        }
        let keys = Rc::new(self.shared_keys(without_null(parent).0));
        self.generated.inherited.insert(parent, Rc::clone(&keys));
        keys
    }

    fn subtypes_in(&mut self, shape: Node<'d>) -> Option<SubtypeSchemas<'d>> {
        let discriminator = shape.get("discriminator")?;
        let key = discriminator
            .text()
            .or(discriminator.text_at("propertyName"))?;
        let mut variants = Vec::new();
        for entry in discriminator
            .entries_at("mapping")
            .chain(shape.entries_at("x-stone-subtypes"))
        {
            variants.push((
                entry.key(),
                self.follow(entry.get("$ref").unwrap_or(entry))?,
            ));
        }
        // A union has a discriminator too, but its variants have their tags as titles.
        (!variants.first()?.1.has("title")).then_some(SubtypeSchemas { key, variants })
    }

    /// A struct's own properties. If it has subtypes, these are the properties that they all share.
    fn shared_keys(&mut self, shape: Node<'d>) -> ObjectKeys<'d> {
        let Some(SubtypeSchemas { key, variants }) = self.subtypes_in(shape) else {
            return self.keys(shape, None);
        };
        if shape.has("properties") {
            return self.keys(shape, Some(key));
        }
        let last = shape
            .items_at("oneOf")
            .last()
            .and_then(|branch| self.follow(branch.get("$ref")?));
        if let Some(unknown) = last.filter(|last| last.key().contains(".-other")) {
            return self.keys(unknown, Some(key));
        }
        let (parts, wanted) = (
            self.merge(&SchemaSet::of(variants[0].1)).parts,
            format!("{}.-fields", shape.key()),
        );
        if let Some(fields) = parts.into_iter().find(|part| part.key() == wanted) {
            return self.keys(fields, None);
        }
        let mut shared = ObjectKeys {
            properties: self.keys(variants[0].1, Some(key)).properties,
            ..ObjectKeys::default()
        };
        for (_, variant) in &variants[1..] {
            let is_same = |((a, required), (b, too)): &(&(Node<'d>, bool), (Node<'d>, bool))| {
                a.key() == b.key() && required == too && ByValue(*a) == ByValue(*b)
            };
            let count = shared
                .properties
                .iter()
                .zip(self.keys(*variant, Some(key)).properties)
                .take_while(is_same)
                .count();
            shared.properties.truncate(count);
        }
        shared
    }

    /// Restores a struct with enumerated subtypes, or returns `None` if the schema is not one.
    pub(super) fn restore_subtypes(
        &mut self,
        id: DefId,
        node: Node<'d>,
        shape: Node<'d>,
    ) -> Option<Struct<'d>> {
        let SubtypeSchemas { key, variants } = self.subtypes_in(shape)?;
        let own_name = inlined_type(node)
            .map(|name| (node.span().file, name.to_owned()))
            .or_else(|| {
                Some((
                    node.span().file,
                    format!(
                        "{}.{}",
                        node.text_at("x-stone-namespace")?,
                        node.text_at("x-stone-name")?
                    ),
                ))
            })?;
        let mut entries = Vec::new();
        for (tag, variant) in variants {
            let child = self.flattened(variant, key)?;
            self.generated.parents.insert(child, own_name.1.clone());
            let written = variant
                .key()
                .trim_end_matches(".-")
                .rsplit('.')
                .next()
                .filter(|name| is_identifier(name));
            entries.push(Member {
                name: written.unwrap_or(tag).to_owned(),
                ty: Ty::Named(child),
                ..void_tag(tag)
            });
        }
        if entries
            .iter()
            .any(|entry| entry.wire.as_ref() != Some(&entry.name))
        {
            case_of(&mut entries)?;
        }
        let subtypes = Some(Subtypes {
            key,
            is_closed: node.is_set("x-stone-closed"),
            entries,
        });
        let keys = self.shared_keys(shape);
        Some(Struct {
            subtypes,
            ..self.struct_of(id, keys, &ObjectKeys::default())
        })
    }

    /// The struct whose fields are sent next to the tag in `variant`.
    pub(crate) fn flattened(&mut self, variant: Node<'d>, key: &'d str) -> Option<DefId> {
        if let Some(name) = inlined_type(variant) {
            return Some(self.restored(
                name,
                SchemaSet {
                    removed_key: Some(key),
                    ..SchemaSet::of(variant)
                },
            ));
        }
        let target = self.follow(
            variant
                .get("x-stone-child")
                .or(variant.items_at("allOf").last())?
                .get("$ref")?,
        )?;
        Some(self.definition(target, target.key()))
    }
}
