//! Objects that a tag tells apart: tagged unions, and structs with subtypes.
//!
//! In a schema the tag is a property of each object. In Stone it belongs to the union, so each member is a variant
//! of its schema without that property.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::{Branch, Variant};
use super::scalars::void_tag;
use super::{Ask, Converter, Hint, Kinds, Merged, Role, Shape, samples_of};
use crate::import::document::Node;
use crate::import::finish::case_of;
use crate::import::model::{Body, DefId, Member, Struct, Style, Subtypes, Ty, Union};
use crate::import::notes::{Notes, is_writable};
use crate::ir::CATCH_ALL;
use crate::support::text::clip;

/// OpenAPI 2 has the key alone.
pub fn key_of(discriminator: Node<'_>) -> Option<&str> {
    discriminator
        .text()
        .or(discriminator.text_at("propertyName"))
        .filter(|key| !key.is_empty() && is_writable(key))
}

pub fn report_unusable(discriminator: Node<'_>, notes: &mut Notes) {
    notes.ignore(
        discriminator,
        "`discriminator` is left out: not every alternative is an object with tags of its own",
    );
}

impl<'d> Converter<'d> {
    pub(super) fn by_discriminator(
        &mut self,
        discriminator: Node<'d>,
        branches: &[Branch<'d>],
    ) -> Option<Shape<'d>> {
        let (key, mapping) = (key_of(discriminator)?, self.mapping(discriminator));
        let mut variants = Vec::new();
        for branch in branches.iter().filter(|branch| branch.kinds != Kinds::NULL) {
            self.is_record(&branch.ask, &branch.merged).then_some(())?;
            let target = self
                .sole_reference(&Ask::of(branch.node?))
                .and_then(|reference| self.follow(reference));
            let tags = self.tags_of(target, &branch.merged, key, &mapping)?;
            variants.extend(tags.into_iter().map(|tag| Variant {
                tag,
                ask: branch.ask.clone(),
            }));
        }
        are_usable(&variants).then_some(Shape::Tagged(key, variants))
    }

    /// Objects that all require one key, each with values of its own, need no `discriminator`.
    pub(super) fn by_constant(&mut self, branches: &[Branch<'d>]) -> Option<Shape<'d>> {
        let branches: Vec<&Branch<'d>> = branches
            .iter()
            .filter(|branch| branch.kinds != Kinds::NULL)
            .collect();
        if branches.len() < 2
            || !branches
                .iter()
                .all(|branch| self.is_record(&branch.ask, &branch.merged))
        {
            return None;
        }
        let is_common = |key: &&&'d str| {
            branches
                .iter()
                .all(|branch| branch.merged.required.contains(**key))
        };
        let keys = branches[0]
            .merged
            .properties
            .keys()
            .filter(|key| !key.is_empty() && is_writable(key));
        keys.filter(is_common).find_map(|key| {
            let mut variants = Vec::new();
            for branch in &branches {
                let tags = self.constants(&branch.merged, key)?;
                variants.extend(tags.into_iter().map(|tag| Variant {
                    tag,
                    ask: branch.ask.clone(),
                }));
            }
            are_usable(&variants).then_some(Shape::Tagged(key, variants))
        })
    }

    fn constants(&mut self, record: &Merged<'d>, key: &str) -> Option<Vec<&'d str>> {
        let ask = Ask::all(record.properties.get(key)?.clone());
        let merged = (self.kinds_of(&ask) == Kinds::STRING).then(|| self.expanded(&ask))?;
        self.listed_strings(&merged)
            .filter(|values| !values.is_empty())
    }

    /// The tags that `mapping` gives each schema.
    fn mapping(&mut self, discriminator: Node<'d>) -> IndexMap<Node<'d>, Vec<&'d str>> {
        let mut mapping = IndexMap::<_, Vec<_>>::new();
        for entry in discriminator.entries_at("mapping") {
            self.mapped(entry)
                .into_iter()
                .for_each(|target| mapping.entry(target).or_default().push(entry.key()));
        }
        mapping
    }

    /// The schema that an entry of a `mapping` names, in its own file or in the input, or else points at.
    fn mapped(&self, entry: Node<'d>) -> Option<Node<'d>> {
        let (library, name) = (self.library, entry.text()?);
        let by_name = [
            library.file(entry),
            &library.files[&library.file(entry).input],
        ]
        .into_iter()
        .find_map(|file| {
            let root = library.tree.node(file.root);
            root.get("components")
                .and_then(|it| it.get("schemas"))
                .or(root.get("$defs"))?
                .get(name)
        });
        by_name.or_else(|| library.resolve(entry, &self.suggester).ok())
    }

    /// Such an entry is no error, since the schemas can be told apart in other ways.
    pub(super) fn report_lost_mappings(&self, discriminator: Node<'d>, notes: &mut Notes) {
        for entry in discriminator
            .entries_at("mapping")
            .filter(|entry| self.mapped(*entry).is_none())
        {
            notes.ignore(
                entry,
                format!(
                    "the mapping of `{}` is left out: it leads nowhere",
                    clip(entry.key())
                ),
            );
        }
    }

    fn tags_of(
        &mut self,
        named: Option<Node<'d>>,
        record: &Merged<'d>,
        key: &str,
        mapping: &IndexMap<Node<'d>, Vec<&'d str>>,
    ) -> Option<Vec<&'d str>> {
        const SPELLINGS: [&str; 3] = [
            "x-discriminator-value",
            "x-ms-discriminator-value",
            "x-class",
        ];
        let stated = || {
            Some(vec![
                SPELLINGS.iter().find_map(|name| named?.text_at(name))?,
            ])
        };
        let given = named
            .and_then(|named| mapping.get(&named).cloned())
            .or_else(stated);
        let name = named.map(Node::key).filter(|name| !name.is_empty());
        given.or_else(|| match (self.constants(record, key), name) {
            // A parent often lists the tags of all its children.
            (Some(values), Some(name)) if values.len() > 1 && values.contains(&name) => {
                Some(vec![name])
            }
            (values, _) => values.or(name.map(|name| vec![name])),
        })
    }

    pub(super) fn tagged(
        &mut self,
        holder: DefId,
        key: &'d str,
        variants: Vec<Variant<'d>>,
        is_closed: bool,
    ) -> Body<'d> {
        let is_closed = is_closed || variants.iter().any(|variant| variant.tag == CATCH_ALL);
        let mut tags = Vec::new();
        for Variant { tag, mut ask } in variants {
            let (merged, (end, _)) = (self.expanded(&ask), self.behind_references(&ask));
            let serves_as_it_is = merged.is_struct()
                && !merged.properties.contains_key(key)
                && !self.has_subtypes(end.nodes[0]);
            ask.without = ask.without.or((!serves_as_it_is).then_some(key));
            let mut notes = self.describe(&ask.nodes[ask.nodes.len() - 1..]);
            let typed = self.bare_type(
                ask,
                Hint {
                    holder,
                    word: tag,
                    role: Role::Member,
                },
            );
            notes.absorb(typed.notes);
            tags.push(Member {
                ty: typed.ty,
                notes,
                ..void_tag(tag)
            });
        }
        Body::Union(Union {
            parent: None,
            style: Style::Tagged(key),
            is_closed,
            tags,
        })
    }

    pub fn has_subtypes(&self, node: Node<'d>) -> bool {
        let has_heirs = self.heirs.get(&node).is_some_and(|heirs| !heirs.is_empty());
        node.get("discriminator")
            .is_some_and(|discriminator| has_heirs || discriminator.has("mapping"))
    }

    /// A schema with a discriminator stands for those that build on it.
    pub(super) fn family(
        &mut self,
        ask: &Ask<'d>,
        merged: &Rc<Merged<'d>>,
        notes: &mut Notes,
    ) -> Option<Shape<'d>> {
        let &[parent] = &ask.nodes[..] else {
            return None;
        };
        let discriminator = parent
            .get("discriminator")
            .filter(|_| self.has_subtypes(parent))?;
        let (key, mapping) = (key_of(discriminator)?, self.mapping(discriminator));
        let mut members: IndexSet<Node<'d>> = [parent]
            .into_iter()
            .chain(mapping.keys().copied())
            .collect();
        let mut next = 0;
        while let Some(member) = members.get_index(next) {
            members.extend(self.heirs.get(member).into_iter().flatten());
            next += 1;
        }
        self.report_lost_mappings(discriminator, notes);
        (members.len() > 1).then_some(())?;
        let mut variants = Vec::new();
        let are_tagged = members.into_iter().skip(1).try_for_each(|child| {
            let (ask, record) = (Ask::of(child), self.expansion_of(child));
            self.is_record(&ask, &record).then_some(())?;
            let tags = self.tags_of(Some(child), &record, key, &mapping)?;
            variants.extend(tags.into_iter().map(|tag| Variant {
                tag,
                ask: ask.clone(),
            }));
            Some(())
        });
        if are_tagged.is_none() || !are_usable(&variants) {
            report_unusable(discriminator, notes);
            return None;
        }
        for tag in mapping.get(&parent).into_iter().flatten() {
            notes.ignore(
                discriminator,
                format!(
                    "the tag `{}` is left out: a parent has none in Stone",
                    clip(tag)
                ),
            );
        }
        Some(Shape::Family(key, variants, Rc::clone(merged)))
    }

    /// Enumerated subtypes where Stone's rules for them allow it, and otherwise an open union.
    pub(super) fn subtypes(
        &mut self,
        id: DefId,
        key: &'d str,
        variants: Vec<Variant<'d>>,
        base: &Merged<'d>,
        notes: &mut Notes,
    ) -> Body<'d> {
        let children: Vec<Node<'d>> = variants
            .iter()
            .map(|variant| variant.ask.nodes[0])
            .collect();
        let records: FxHashMap<_, _> = children
            .iter()
            .map(|child| (*child, self.expansion_of(*child)))
            .collect();
        let extends = |child: &Rc<Merged<'d>>| {
            child.parts.contains(&base.parts[0]) && child.only_adds_to(base, Some(key))
        };
        let mut entries: Vec<Member<'d>> = variants
            .iter()
            .map(|variant| void_tag(variant.tag))
            .collect();
        let can_be_subtypes = records.len() == children.len() && records.values().all(extends);
        let wholes: Vec<DefId> = children
            .iter()
            .map(|child| self.definition(*child, child.key()))
            .collect();
        if !can_be_subtypes || case_of(&mut entries).is_none() {
            for (child, whole) in children.into_iter().zip(wholes) {
                self.variant(whole, child, key);
            }
            let variants = variants.into_iter().map(|it| Variant {
                ask: Ask {
                    without: Some(key),
                    ..it.ask
                },
                ..it
            });
            return self.tagged(id, key, variants.collect(), false);
        }
        for ((child, whole), entry) in children.into_iter().zip(wholes).zip(&mut entries) {
            let (variant, record) = (self.reserve_variant(whole, child), &records[&child]);
            let mut own_notes = record.malformed_keywords();
            record.report_inexpressible(|applies_to| applies_to.has(Kinds::OBJECT), &mut own_notes);
            let fields = self.fields(variant, record, Some(base), Some(key), &mut own_notes);
            let def = &mut self.model.defs[variant];
            (def.body, def.samples) = (
                Body::Struct(Struct {
                    parent: Some(id),
                    ..fields
                }),
                samples_of(child),
            );
            def.notes.absorb(own_notes);
            entry.ty = Ty::Named(variant);
        }
        let subtypes = Some(Subtypes {
            key,
            is_closed: false,
            entries,
        });
        Body::Struct(Struct {
            subtypes,
            ..self.fields(id, base, None, Some(key), notes)
        })
    }
}

fn are_usable(variants: &[Variant<'_>]) -> bool {
    let mut seen = FxHashSet::default();
    !variants.is_empty()
        && variants
            .iter()
            .all(|variant| is_writable(variant.tag) && seen.insert(variant.tag))
}
