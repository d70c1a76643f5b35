//! Structs, their parents and their subtypes.

use rustc_hash::FxHashSet;

use super::{without_null, written_out};
use crate::import::document::{Data, Node};
use crate::import::finish::case_of;
use crate::import::model::{DefId, Member, Struct, Subtypes, Ty};
use crate::import::schemas::{Ask, Converter, Hint, Role, void_tag};
use crate::parser::is_identifier;

/// The keys of an object, inherited ones too.
#[derive(Default)]
struct Keys<'d> {
    /// Each with whether it is required.
    properties: Vec<(Node<'d>, bool)>,
    /// The schemas of the values of `json.Extra` maps.
    extras: Vec<Node<'d>>,
    is_closed: bool,
}

/// The definitions that hold a struct's subtypes with their tags.
struct Family<'d> {
    key: &'d str,
    variants: Vec<(&'d str, Node<'d>)>,
}

/// The part of a struct that is a REST route's body.
pub fn restore_fields<'d>(
    converter: &mut Converter<'d>,
    holder: DefId,
    node: Node<'d>,
) -> Struct<'d> {
    let keys = converter.keys(node, None);
    converter.struct_of(holder, keys, &Keys::default())
}

impl<'d> Converter<'d> {
    fn keys(&mut self, node: Node<'d>, tag: Option<&str>) -> Keys<'d> {
        let merged = self.merge(&Ask::of(without_null(node).0));
        let declared = merged
            .properties
            .iter()
            .filter(|(key, _)| Some(**key) != tag);
        let properties = declared
            .filter_map(|(key, schemas)| Some((*schemas.last()?, merged.required.contains(key))));
        let mut keys = Keys {
            properties: properties.collect(),
            ..Keys::default()
        };
        let Some(&outer) = merged.parts.first() else {
            return keys;
        };
        let by_pattern = outer
            .entries_at("patternProperties")
            .chain(outer.entries_at("x-stone-pattern-properties"));
        let mut pending: Vec<Node<'d>> = by_pattern.collect();
        // Only a strict reader lets `.tag` pass, by a pattern that says nothing else.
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
        let refuses = |key: &str| outer.get(key).and_then(Node::flag) == Some(false);
        keys.is_closed =
            !is_strict && (refuses("additionalProperties") || refuses("unevaluatedProperties"));
        keys
    }

    fn struct_of(&mut self, holder: DefId, keys: Keys<'d>, inherited: &Keys<'d>) -> Struct<'d> {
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
            fields.push(self.field(holder, schema.key(), Ask::of(schema), is_required));
        }
        let inherited_extras: FxHashSet<&str> = inherited.extras.iter().map(name_of).collect();
        for extra in keys
            .extras
            .into_iter()
            .filter(|extra| !inherited_extras.contains(name_of(extra)))
        {
            let hint = Hint {
                holder,
                word: "Key",
                role: Role::Member,
            };
            let key = extra
                .get("x-stone-extra-keys")
                .map_or_else(Ty::string, |key| self.type_of(Ask::of(key), hint).ty);
            fields.push(self.extra(holder, name_of(&extra), key, Ask::of(extra)));
        }
        Struct {
            fields,
            is_closed: keys.is_closed,
            ..Struct::default()
        }
    }

    /// A parent that the document lacks leaves its fields to the child.
    pub(super) fn restore_record(
        &mut self,
        id: DefId,
        node: Node<'d>,
        tag: Option<&str>,
    ) -> Struct<'d> {
        let name = self
            .own
            .parents
            .get(&id)
            .cloned()
            .or(node.text_at("x-stone-parent").map(str::to_owned));
        let parent = name
            .as_deref()
            .and_then(|name| Some((name, self.own.find(name, node)?)));
        let parent =
            parent.filter(|(_, parent)| parent.text_at("type").is_none_or(|ty| ty == "object"));
        let inherited = parent.map_or_else(Keys::default, |(_, parent)| {
            self.shared_keys(without_null(parent).0)
        });
        let keys = self.keys(node, tag);
        let parent = parent.map(|(name, parent)| self.restored(name, Ask::of(parent)));
        Struct {
            parent,
            ..self.struct_of(id, keys, &inherited)
        }
    }

    fn subtypes_in(&mut self, shape: Node<'d>) -> Option<Family<'d>> {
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
        // The variants of a union have their tags as titles.
        (!variants.first()?.1.has("title")).then_some(Family { key, variants })
    }

    /// A struct's own keys, whether or not it has subtypes.
    fn shared_keys(&mut self, shape: Node<'d>) -> Keys<'d> {
        let Some(Family { key, variants }) = self.subtypes_in(shape) else {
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
            self.merge(&Ask::of(variants[0].1)).parts,
            format!("{}.-fields", shape.key()),
        );
        if let Some(fields) = parts.into_iter().find(|part| part.key() == wanted) {
            return self.keys(fields, None);
        }
        let mut shared = Keys {
            properties: self.keys(variants[0].1, Some(key)).properties,
            ..Keys::default()
        };
        for (_, variant) in &variants[1..] {
            let is_same = |((a, required), (b, too)): &(&(Node<'d>, bool), (Node<'d>, bool))| {
                a.key() == b.key() && required == too && Data(*a) == Data(*b)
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

    pub(super) fn restore_family(
        &mut self,
        id: DefId,
        node: Node<'d>,
        shape: Node<'d>,
    ) -> Option<Struct<'d>> {
        let Family { key, variants } = self.subtypes_in(shape)?;
        let own_name = written_out(node)
            .map(|name| (node.place().file, name.to_owned()))
            .or_else(|| {
                Some((
                    node.place().file,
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
            self.own.parents.insert(child, own_name.1.clone());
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
            ..self.struct_of(id, keys, &Keys::default())
        })
    }

    /// The struct whose keys stand beside a tag.
    pub(super) fn flattened(&mut self, variant: Node<'d>, key: &'d str) -> Option<DefId> {
        if let Some(name) = written_out(variant) {
            return Some(self.restored(
                name,
                Ask {
                    without: Some(key),
                    ..Ask::of(variant)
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
