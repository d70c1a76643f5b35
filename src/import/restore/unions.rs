//! Restores unions and enums, from a `oneOf` or from the single object schema generated for OpenAPI 2.

use rustc_hash::FxHashSet;

use super::notes::{describe_line, restore_status};
use super::{describe, without_null};
use crate::import::document::Node;
use crate::import::model::{DefId, Member, Style, Ty, Union};
use crate::import::notes::Notes;
use crate::import::schemas::{Converter, NameHint, Role, SchemaSet, void_tag};
use crate::ir::CATCH_ALL;
use crate::parser::is_identifier;
use crate::wire::TAG_KEY;

/// The parts of a generated schema that describe one tag.
#[derive(Default)]
struct TagSchemas<'d> {
    wire: &'d str,
    /// The node with the tag's doc and annotations.
    described: Option<Node<'d>>,
    value: Option<Node<'d>>,
    /// For a struct member, the schema that has the tag and the struct's fields side by side.
    flattened: Option<Node<'d>>,
    is_nullable: bool,
}

/// The part of a branch that declares the tag's property.
fn schema_with_tag(branch: Node<'_>) -> Node<'_> {
    let branch = branch.items_at("anyOf").next().unwrap_or(branch);
    branch.items_at("allOf").next().unwrap_or(branch)
}

fn listed<'d>(schema: Node<'d>, is_closed: bool) -> Vec<TagSchemas<'d>> {
    let values = schema
        .items_at("enum")
        .filter_map(Node::text)
        .filter(|wire| is_closed || *wire != CATCH_ALL);
    values
        .map(|wire| TagSchemas {
            wire,
            ..TagSchemas::default()
        })
        .collect()
}

/// The style and the members of an `enum` or an `enum_closed`.
fn enum_members(shape: Node<'_>) -> (Style<'_>, Vec<TagSchemas<'_>>) {
    let has_integers = shape.text_at("type") == Some("integer");
    let known = shape.items_at("anyOf").next().unwrap_or(shape);
    let members = known.items_at("enum").filter_map(|value| {
        let wire = match has_integers {
            true => value.as_integer().and(value.scalar_text())?,
            false => value.text()?,
        };
        Some(TagSchemas {
            wire,
            ..TagSchemas::default()
        })
    });
    let style = match has_integers {
        true => Style::Integers,
        false => Style::Strings,
    };
    (style, members.collect())
}

impl<'d> Converter<'d> {
    /// Restores a union. `shape` is its schema `node` without the `null` of a `?`.
    pub(super) fn restore_union(
        &mut self,
        id: DefId,
        node: Node<'d>,
        shape: Node<'d>,
    ) -> Union<'d> {
        let (style, mut tags) = self.tags(node, shape);
        let parent = node
            .text_at("x-stone-parent")
            .and_then(|name| Some((name, self.generated.find(name, node)?)));
        let parent = parent
            .filter(|(_, parent)| parent.has("x-stone-closed"))
            .map(|(name, parent)| {
                let inherited: FxHashSet<&str> = self
                    .tags(parent, without_null(parent).0)
                    .1
                    .iter()
                    .map(|tag| tag.wire)
                    .collect();
                tags.retain(|tag| !inherited.contains(tag.wire));
                self.restored(name, SchemaSet::of(parent))
            });
        let tags = tags
            .into_iter()
            .map(|tag| self.restore_tag(id, node, style, &tag))
            .collect();
        Union {
            parent,
            style,
            is_closed: node.is_set("x-stone-closed"),
            tags,
        }
    }

    fn tags(&mut self, node: Node<'d>, shape: Node<'d>) -> (Style<'d>, Vec<TagSchemas<'d>>) {
        let is_closed = node.is_set("x-stone-closed");
        let is_string = shape.text_at("type") == Some("string");
        let (style, mut tags) = match shape.entries_at("properties").next() {
            _ if node.text_at("x-stone-form") == Some("enum") => enum_members(shape),
            Some(key) => (Style::Tagged(key.key()), listed(key, is_closed)),
            None if shape.has("oneOf") => return self.tagged_branches(shape),
            None if node.has("x-stone-members") && !shape.has("enum") => {
                let tag = |member: Node<'d>| TagSchemas {
                    wire: member.key(),
                    ..TagSchemas::default()
                };
                (
                    Style::Untagged,
                    node.entries_at("x-stone-members").map(tag).collect(),
                )
            }
            None if is_string => (
                Style::Enum,
                listed(shape.items_at("anyOf").next().unwrap_or(shape), is_closed),
            ),
            None if shape.has("anyOf") => {
                let tag = |branch: Node<'d>| TagSchemas {
                    wire: branch.text_at("x-stone-field").unwrap_or("value"),
                    described: Some(branch),
                    value: Some(branch).filter(|branch| branch.text_at("type") != Some("null")),
                    ..TagSchemas::default()
                };
                (Style::Untagged, shape.items_at("anyOf").map(tag).collect())
            }
            None => (Style::Tagged(TAG_KEY), Vec::new()),
        };
        for tag in &mut tags {
            let Some(member) = node
                .get("x-stone-members")
                .and_then(|members| members.get(tag.wire))
            else {
                continue;
            };
            (tag.value, tag.is_nullable) = (member.get("schema"), member.is_set("optional"));
            let is_note = |it: Node<'_>| !matches!(it.key(), "schema" | "flattened" | "optional");
            tag.described = Some(member).filter(|member| member.entries().any(is_note));
        }
        (style, tags)
    }

    fn tagged_branches(&mut self, shape: Node<'d>) -> (Style<'d>, Vec<TagSchemas<'d>>) {
        let (mut key, mut tags) = (TAG_KEY, Vec::new());
        for listed in shape.items_at("oneOf") {
            let Some(branch) = self.dereference(listed) else {
                continue;
            };
            let Some(first) = schema_with_tag(branch).entries_at("properties").next() else {
                continue;
            };
            key = first.key();
            let Some(wire) = first.text_at("const") else {
                continue;
            };
            let mut tag = TagSchemas {
                wire,
                described: Some(branch),
                ..TagSchemas::default()
            };
            let with_keys = branch.items_at("anyOf").next().unwrap_or(branch);
            let value = branch
                .entries_at("properties")
                .nth(1)
                .filter(|value| value.text_at("type") != Some("null"));
            if with_keys.has("allOf") || with_keys.has("x-stone-type") {
                (tag.flattened, tag.is_nullable) = (Some(with_keys), branch.has("anyOf"));
            } else if value.is_some() {
                (tag.value, tag.described, tag.is_nullable) =
                    (value, value, branch.items_at("required").count() < 2);
            }
            tags.push(tag);
        }
        (Style::Tagged(key), tags)
    }

    fn restore_tag(
        &mut self,
        enclosing: DefId,
        union: Node<'d>,
        style: Style<'d>,
        tag: &TagSchemas<'d>,
    ) -> Member<'d> {
        let data = |key: &str| union.get(key)?.get(tag.wire);
        let mut notes = match (
            tag.described,
            data("x-stone-enum-desc").and_then(Node::text),
        ) {
            (Some(node), _) => describe(&mut self.model, node),
            (None, Some(line)) => describe_line(line),
            (None, None) => Notes::default(),
        };
        let mut ty = match (tag.value, tag.flattened, style) {
            (Some(value), ..) => {
                let hint = NameHint {
                    enclosing,
                    word: tag.wire,
                    role: Role::Member,
                };
                let typed = self.type_of(SchemaSet::of(value), hint);
                notes.merge_from(typed.notes);
                self.with_media_type(typed.ty, value, hint)
            }
            (_, Some(variant), Style::Tagged(key)) => {
                self.flattened(variant, key).map_or(Ty::Any, Ty::Named)
            }
            _ => Ty::Void,
        };
        if tag.is_nullable {
            ty = ty.or_null();
        }
        let more = data("x-stone-tags");
        more.into_iter()
            .for_each(|more| restore_status(more, &mut notes));
        let given = more
            .and_then(|more| more.text_at("field"))
            .or_else(|| tag.described?.text_at("x-stone-field"));
        let mut member = Member {
            ty,
            notes,
            ..void_tag(tag.wire)
        };
        if let Some(name) = given.or(Some(tag.wire)).filter(|name| is_identifier(name)) {
            member.name = name.to_owned();
        }
        member
    }
}
