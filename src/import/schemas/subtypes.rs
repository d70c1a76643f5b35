//! Converts a schema that has a discriminator, and that others extend, to a struct with subtypes.
//!
//! In a schema, the tag is a property of each object. In Stone it belongs to the parent, so each
//! subtype is a variant of its schema without that property.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::discriminators::{Variant, are_usable, key_of, report_unusable};
use super::scalars::void_tag;
use super::{Converter, Kinds, Merged, SchemaSet, Shape, samples_of};
use crate::import::document::Node;
use crate::import::finish::case_of;
use crate::import::model::{Body, DefId, Member, Struct, Subtypes, Ty};
use crate::import::notes::{Literal, Notes};
use crate::support::text::clip;

impl<'d> Converter<'d> {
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
            let tags = self.tags_of(Some(child), [merged, &record], key, &mapping)?;
            variants.extend(tags.into_iter().map(|tag| Variant {
                tag,
                schema_set: schema_set.clone(),
            }));
            Some(())
        });
        if are_tagged.is_none() || !are_usable(&variants) {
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

    /// A struct with enumerated subtypes if Stone's rules allow it, and otherwise an open choice.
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
            .map(|variant| void_tag(&variant.tag.to_plain_text()))
            .collect();
        let are_strings = variants.iter().all(|it| matches!(it.tag, Literal::Text(_)));
        let can_be_subtypes =
            are_strings && records.len() == children.len() && records.values().all(extends);
        let wholes: Vec<DefId> = children
            .iter()
            .map(|child| self.definition(*child, child.key()))
            .collect();
        if !can_be_subtypes || case_of(&mut entries).is_none() {
            return self.tagged(id, key, variants, false);
        }
        for ((child, whole), entry) in children.into_iter().zip(wholes).zip(&mut entries) {
            let (variant, record) = (self.reserve_variant(whole, child, false), &records[&child]);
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
