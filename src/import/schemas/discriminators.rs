//! Converts objects that a discriminator property tells apart to tagged unions or to structs with
//! subtypes.
//!
//! In a schema, the tag is a property of each object. In Stone it belongs to the union, so each
//! member uses a variant of its schema without that property.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::{Branch, Variant};
use super::scalars::void_tag;
use super::{Converter, Kinds, Merged, NameHint, Role, SchemaSet, Shape, samples_of};
use crate::import::document::Node;
use crate::import::finish::case_of;
use crate::import::model::{Body, DefId, Member, Struct, Style, Subtypes, Ty, Union};
use crate::import::notes::{Notes, is_writable};
use crate::ir::CATCH_ALL;
use crate::support::text::clip;

/// The property that a discriminator names. In OpenAPI 2 the discriminator is just that name.
pub(super) fn key_of(discriminator: Node<'_>) -> Option<&str> {
    discriminator
        .text()
        .or(discriminator.text_at("propertyName"))
        .filter(|key| !key.is_empty() && is_writable(key))
}

/// Warns that a discriminator could not be turned into tags.
pub(super) fn report_unusable(discriminator: Node<'_>, notes: &mut Notes) {
    notes.warn_dropped(
        discriminator,
        "`discriminator` was dropped, because not every alternative is an object with its own \
         strings as tags",
    );
}

impl<'d> Converter<'d> {
    /// Makes a tagged union, if `discriminator` gives each branch distinct tags.
    pub(super) fn by_discriminator(
        &mut self,
        discriminator: Node<'d>,
        branches: &[Branch<'d>],
    ) -> Option<Shape<'d>> {
        let (key, mapping) = (key_of(discriminator)?, self.mapping(discriminator));
        let mut variants = Vec::new();
        for branch in branches.iter().filter(|branch| branch.kinds != Kinds::NULL) {
            self.is_single_object(&branch.schema_set, &branch.merged)
                .then_some(())?;
            let target = self
                .sole_reference(&SchemaSet::of(branch.node?))
                .and_then(|reference| self.follow(reference));
            let tags = self.tags_of(target, &branch.merged, key, &mapping)?;
            variants.extend(tags.into_iter().map(|tag| Variant {
                tag,
                schema_set: branch.schema_set.clone(),
            }));
        }
        are_usable(&variants).then_some(Shape::Tagged(key, variants))
    }

    /// Makes a tagged union without a `discriminator`, if all branches are objects that require the
    /// same key and list distinct values for it.
    pub(super) fn by_constant(&mut self, branches: &[Branch<'d>]) -> Option<Shape<'d>> {
        let branches: Vec<&Branch<'d>> = branches
            .iter()
            .filter(|branch| branch.kinds != Kinds::NULL)
            .collect();
        if branches.len() < 2
            || !branches
                .iter()
                .all(|branch| self.is_single_object(&branch.schema_set, &branch.merged))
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
                    schema_set: branch.schema_set.clone(),
                }));
            }
            are_usable(&variants).then_some(Shape::Tagged(key, variants))
        })
    }

    /// True unless the property `key` is declared to be something other than a string. A tag is
    /// always a string, although a `mapping` writes `1` and `true` as strings too.
    pub(super) fn takes_strings(&mut self, record: &Merged<'d>, key: &str) -> bool {
        let schemas = record.properties.get(key).cloned().unwrap_or_default();
        let kinds = self.kinds_of(&SchemaSet::all(schemas));
        kinds == Kinds::ALL || kinds.without(Kinds::NULL) == Kinds::STRING
    }

    /// The strings that `enum` or `const` allows for the property `key`.
    fn constants(&mut self, record: &Merged<'d>, key: &str) -> Option<Vec<&'d str>> {
        let schema_set = SchemaSet::all(record.properties.get(key)?.clone());
        let merged =
            (self.kinds_of(&schema_set) == Kinds::STRING).then(|| self.expanded(&schema_set))?;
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

    /// The schema for an entry of a `mapping`. The value is tried as a schema name in the entry's
    /// file, then in the input file, and then as a reference.
    fn mapped(&self, entry: Node<'d>) -> Option<Node<'d>> {
        let (documents, name) = (self.documents, entry.text()?);
        let by_name = [
            documents.file(entry),
            &documents.files[&documents.file(entry).input],
        ]
        .into_iter()
        .find_map(|file| {
            let root = documents.tree.node(file.root);
            root.get("components")
                .and_then(|it| it.get("schemas"))
                .or(root.get("$defs"))?
                .get(name)
        });
        by_name.or_else(|| documents.resolve(entry, &self.suggester).ok())
    }

    /// Warns about `mapping` entries that name no schema. They are not errors, because the schemas
    /// can get their tags in other ways.
    pub(super) fn report_unresolved_mappings(&self, discriminator: Node<'d>, notes: &mut Notes) {
        for entry in discriminator
            .entries_at("mapping")
            .filter(|entry| self.mapped(*entry).is_none())
        {
            notes.warn_dropped(
                entry,
                format!(
                    "the mapping of `{}` does not resolve to a schema, so it was dropped",
                    clip(entry.key())
                ),
            );
        }
    }

    /// Warns about `mapping` entries that name a schema, but whose tag no variant has.
    pub(super) fn report_unlisted_mappings(
        &self,
        discriminator: Node<'d>,
        variants: &[Variant<'d>],
        notes: &mut Notes,
    ) {
        let tags: FxHashSet<&str> = variants.iter().map(|variant| variant.tag).collect();
        for entry in discriminator.entries_at("mapping") {
            if !tags.contains(entry.key()) && self.mapped(entry).is_some() {
                let tag = clip(entry.key());
                let text = format!("the tag `{tag}` was dropped, because its schema is no branch");
                notes.warn_dropped(entry, text);
            }
        }
    }

    /// Warns about the `discriminator` of a schema that got no subtypes, unless `notes` already do.
    pub(super) fn report_unused_discriminator(
        &self,
        schema_set: &SchemaSet<'d>,
        notes: &mut Notes,
    ) {
        let own = (schema_set.nodes.iter()).filter(|_| schema_set.nodes.len() == 1);
        for discriminator in own.filter_map(|node| node.get("discriminator")) {
            if !notes.warnings().any(|it| it.span == discriminator.span()) {
                notes.warn_dropped(
                    discriminator,
                    "`discriminator` was dropped, because it tells no subtypes apart",
                );
            }
        }
    }

    /// A schema's tags: from `mapping`, a vendor extension, the values listed for `key`, or its
    /// name, in that order.
    fn tags_of(
        &mut self,
        named: Option<Node<'d>>,
        record: &Merged<'d>,
        key: &str,
        mapping: &IndexMap<Node<'d>, Vec<&'d str>>,
    ) -> Option<Vec<&'d str>> {
        const EXTENSIONS: [&str; 3] = [
            "x-discriminator-value",
            "x-ms-discriminator-value",
            "x-class",
        ];
        let stated = EXTENSIONS.iter().find_map(|name| named?.get(name));
        if !self.takes_strings(record, key) || stated.is_some_and(|tag| tag.text().is_none()) {
            return None;
        }
        let stated = || Some(vec![stated?.text()?]);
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

    /// A union with one member for each variant, and its tag under `key`.
    pub(super) fn tagged(
        &mut self,
        enclosing: DefId,
        key: &'d str,
        variants: Vec<Variant<'d>>,
        is_closed: bool,
    ) -> Body<'d> {
        let is_closed = is_closed || variants.iter().any(|variant| variant.tag == CATCH_ALL);
        let mut tags = Vec::new();
        for Variant {
            tag,
            mut schema_set,
        } in variants
        {
            let (merged, (end, _)) = (
                self.expanded(&schema_set),
                self.follow_sole_references(&schema_set),
            );
            let needs_no_variant = merged.is_struct()
                && !merged.properties.contains_key(key)
                && !self.has_subtypes(end.nodes[0]);
            schema_set.removed_key = schema_set
                .removed_key
                .or((!needs_no_variant).then_some(key));
            let mut notes = self.describe(&schema_set.nodes[schema_set.nodes.len() - 1..]);
            let typed = self.bare_type(
                schema_set,
                NameHint {
                    enclosing,
                    word: tag,
                    role: Role::Member,
                },
            );
            notes.merge_from(typed.notes);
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

    /// True if a schema has a discriminator, and either a `mapping` or schemas that extend it.
    pub(super) fn has_subtypes(&self, node: Node<'d>) -> bool {
        let is_extended = self
            .extended_by
            .get(&node)
            .is_some_and(|extended_by| !extended_by.is_empty());
        node.get("discriminator")
            .is_some_and(|discriminator| is_extended || discriminator.has("mapping"))
    }

    /// Finds the subtypes of a schema with a discriminator. A value of that schema is a value of
    /// one of them.
    pub(super) fn find_subtypes(
        &mut self,
        schema_set: &SchemaSet<'d>,
        merged: &Rc<Merged<'d>>,
        notes: &mut Notes,
    ) -> Option<Shape<'d>> {
        let &[parent] = &schema_set.nodes[..] else {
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
            members.extend(self.extended_by.get(member).into_iter().flatten());
            next += 1;
        }
        self.report_unresolved_mappings(discriminator, notes);
        (members.len() > 1).then_some(())?;
        let mut variants = Vec::new();
        let are_tagged = members.into_iter().skip(1).try_for_each(|child| {
            let (schema_set, record) = (SchemaSet::of(child), self.expansion_of(child));
            self.is_single_object(&schema_set, &record).then_some(())?;
            let tags = self.tags_of(Some(child), &record, key, &mapping)?;
            variants.extend(tags.into_iter().map(|tag| Variant {
                tag,
                schema_set: schema_set.clone(),
            }));
            Some(())
        });
        if are_tagged.is_none() || !self.takes_strings(merged, key) || !are_usable(&variants) {
            report_unusable(discriminator, notes);
            return None;
        }
        for tag in mapping.get(&parent).into_iter().flatten() {
            notes.warn_dropped(
                discriminator,
                format!(
                    "the tag `{}` was dropped, because a parent struct has no tag in Stone",
                    clip(tag)
                ),
            );
        }
        Some(Shape::Subtypes(key, variants, Rc::clone(merged)))
    }

    /// A struct with enumerated subtypes if Stone's rules allow it, and otherwise an open union.
    pub(crate) fn subtypes(
        &mut self,
        id: DefId,
        key: &'d str,
        variants: Vec<Variant<'d>>,
        base: &Merged<'d>,
        notes: &mut Notes,
    ) -> Body<'d> {
        let children: Vec<Node<'d>> = variants
            .iter()
            .map(|variant| variant.schema_set.nodes[0])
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
                schema_set: SchemaSet {
                    removed_key: Some(key),
                    ..it.schema_set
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
            def.notes.merge_from(own_notes);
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
