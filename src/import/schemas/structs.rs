//! Converts objects with declared properties to structs: fields, a parent, and maps for extra keys.

use std::rc::Rc;

use super::containers::report_listed;
use super::keywords::is_unconstrained;
use super::{Converter, Kinds, Merged, NameHint, Role, SchemaSet, samples_of, scalars};
use crate::formats::pattern::Pattern;
use crate::import::document::{ByValue, Node};
use crate::import::model::{DefId, Member, Struct, Ty};
use crate::import::notes::{Literal, Notes, READ_ONLY, WRITE_ONLY, is_writable};
use crate::import::{pattern, words};
use crate::ir::Size;
use crate::support::limits::CHAIN;
use crate::support::text::clip;

impl<'d> Merged<'d> {
    /// The schemas under `patternProperties`, each with its pattern as its key.
    pub(crate) fn key_patterns(&self) -> impl Iterator<Item = Node<'d>> {
        self.values_of("patternProperties").flat_map(Node::entries)
    }

    fn other_keys(&self) -> impl Iterator<Item = Node<'d>> {
        self.values_of("additionalProperties")
            .chain(self.values_of("unevaluatedProperties"))
    }

    /// True if undeclared keys are rejected.
    pub(crate) fn is_closed(&self) -> bool {
        self.other_keys()
            .any(|schema| schema.as_bool() == Some(false))
    }

    /// True if the object becomes a struct, and false if it becomes a map.
    pub(crate) fn is_struct(&self) -> bool {
        let takes_every_key = |schema: Node<'_>| {
            pattern::translate(schema.key()).is_ok_and(|it| it == pattern::ANYTHING)
        };
        match self.key_patterns().take(2).collect::<Vec<_>>()[..] {
            _ if !self.properties.is_empty() => true,
            [] => self.is_closed(),
            [only] => {
                let is_closed = self.rules("additionalProperties").count() == 1 && self.is_closed();
                !is_closed && !takes_every_key(only)
            }
            _ => true,
        }
    }

    /// True if `self` only adds fields to `parent`, as Stone requires of a struct that extends
    /// another. The property `tag` may differ.
    pub(super) fn only_adds_to(&self, parent: &Self, tag: Option<&str>) -> bool {
        let is_unchanged = |(key, schemas): (&&str, &Vec<Node<'d>>)| {
            let own = self.properties.get(key).map_or(&[][..], |own| own);
            Some(*key) == tag
                || (self.required.contains(key) == parent.required.contains(key)
                    && own
                        .iter()
                        .all(|schema| schemas.contains(schema) || is_unconstrained(*schema)))
        };
        self.key_patterns().next().is_none()
            && parent.other_keys().all(is_unconstrained)
            && (parent.other_keys().next().is_none() || self.other_keys().all(is_unconstrained))
            && parent.properties.iter().all(is_unchanged)
    }
}

impl<'d> Converter<'d> {
    /// Converts an object schema to a struct, which extends a referenced schema if it can.
    pub(super) fn struct_body(
        &mut self,
        id: DefId,
        schema_set: &SchemaSet<'d>,
        merged: &Merged<'d>,
        notes: &mut Notes,
    ) -> Struct<'d> {
        let found = merged
            .references
            .iter()
            .find_map(|reference| self.parent(*reference, schema_set, merged));
        let (parent, inherited) = found.unzip();
        let mut record = self.fields(
            id,
            merged,
            inherited.as_deref(),
            schema_set.removed_key,
            notes,
        );
        if let (Some(key), Some(tag)) = (schema_set.removed_key, &schema_set.tag) {
            record
                .fields
                .insert(0, self.tag_field(merged, key, tag.clone()));
        }
        Struct { parent, ..record }
    }

    /// The discriminator property `key` of an object, as the constant `tag`.
    pub(super) fn tag_field(
        &mut self,
        record: &Merged<'d>,
        key: &'d str,
        tag: Literal,
    ) -> Member<'d> {
        let schemas = record.properties.get(key).map_or(&[][..], Vec::as_slice);
        Member {
            name: words::snake(key, "field"),
            wire: Some(key.to_owned()),
            ty: Ty::Const(tag),
            notes: Notes {
                doc: self.describe(schemas).doc,
                ..Notes::default()
            },
            ..Member::default()
        }
    }

    /// The parent for a struct, if it can extend the target of `reference`. Otherwise the struct
    /// repeats the fields, which is the same on the wire.
    fn parent(
        &mut self,
        reference: Node<'d>,
        schema_set: &SchemaSet<'d>,
        child: &Merged<'d>,
    ) -> Option<(DefId, Rc<Merged<'d>>)> {
        let target = SchemaSet::of(self.follow(reference)?);
        let (end, last) = self.follow_sole_references(&target);
        let node = end.nodes[0];
        let parent = self.expansion_of(node);
        let removed_key = schema_set
            .removed_key
            .filter(|key| parent.properties.contains_key(key));
        let can_extend = self.is_single_object(&end, &parent)
            && parent.is_struct()
            && (removed_key.is_some() || !self.has_subtypes(node))
            && !self.generated.contains(node)
            && parent.parts.len() < child.parts.len().min(CHAIN)
            && child.only_adds_to(&parent, removed_key);
        can_extend.then(|| {
            (
                self.referred(last.unwrap_or(reference), removed_key),
                parent,
            )
        })
    }

    /// True if the schemas allow only objects (or `null`), with no `anyOf` or `oneOf` left.
    pub(crate) fn is_single_object(
        &mut self,
        schema_set: &SchemaSet<'d>,
        merged: &Merged<'d>,
    ) -> bool {
        self.kinds_of(schema_set).without(Kinds::NULL) == Kinds::OBJECT && merged.choices.is_empty()
    }

    /// A struct with the properties that are neither inherited nor the discriminator `tag`.
    pub(crate) fn fields(
        &mut self,
        enclosing: DefId,
        merged: &Merged<'d>,
        inherited: Option<&Merged<'d>>,
        tag: Option<&str>,
        notes: &mut Notes,
    ) -> Struct<'d> {
        let mut others = self.other_keys(merged, notes);
        let mut patterns = Vec::new();
        for schema in merged.key_patterns() {
            match scalars::translated(schema.key(), schema, notes)
                .and_then(|source| Pattern::new(&source).ok())
            {
                Some(pattern) => patterns.push((pattern, schema)),
                // Without the pattern, its keys look like any other, so all must be allowed.
                None => others.clear(),
            }
        }
        let mut fields = Vec::new();
        let is_inherited =
            |key: &str| inherited.is_some_and(|parent| parent.properties.contains_key(key));
        for (key, schemas) in merged
            .properties
            .iter()
            .filter(|(key, _)| Some(**key) != tag && !is_inherited(key))
        {
            let at = schemas.first().copied().unwrap_or(merged.parts[0]);
            if !is_writable(key) {
                notes.warn_widened(
                    at,
                    format!(
                        "the key {:?} cannot be written in Stone, so it was dropped",
                        clip(key)
                    ),
                );
                others.clear();
                continue;
            }
            if !self.spend(patterns.len(), at) {
                break;
            }
            let matching = patterns
                .iter()
                .filter(|(pattern, _)| pattern.matches(key) == Ok(true));
            let mut nodes: Vec<Node<'d>> = matching
                .map(|(_, schema)| *schema)
                .chain(schemas.iter().copied())
                .collect();
            if nodes.is_empty() {
                nodes.extend(&others);
            }
            let field = self.field(
                enclosing,
                key,
                SchemaSet::all(nodes),
                merged.required.contains(key),
            );
            self.spend_on(&field, at);
            fields.push(field);
        }
        for (pattern, schema) in patterns {
            let key = Ty::Text(Size::default(), Some(pattern.source().to_owned()));
            fields.push(self.extra(enclosing, "matching", key, SchemaSet::of(schema)));
        }
        let is_closed = others.iter().any(|schema| schema.as_bool() == Some(false));
        let inherits_extra = inherited.is_some_and(|parent| parent.other_keys().next().is_some());
        if !is_closed && !others.is_empty() && !inherits_extra {
            fields.push(self.extra(enclosing, "extra", Ty::string(), SchemaSet::all(others)));
        }
        report_rules_of_maps(merged, notes);
        Struct {
            fields,
            is_closed,
            ..Struct::default()
        }
    }

    /// The schema `T` of "`T` or the empty string", where that string is how a field is cleared.
    pub(crate) fn without_empty(&self, schema_set: &SchemaSet<'d>) -> Option<Node<'d>> {
        let [node] = schema_set.nodes[..] else {
            return None;
        };
        let applies = match self.generated.contains(node) {
            true => node.text_at("x-stone-null") == Some("Clearable"),
            false => self.is_deep && !node.has("properties") && !node.is_set("readOnly"),
        };
        let branches = applies.then(|| node.get("anyOf").or(node.get("oneOf")))??;
        let is_empty = |branch: Node<'d>| {
            let listed = branch.get("enum").filter(|it| it.items().len() == 1);
            let only = listed.and_then(|it| it.item(0)).or(branch.get("const"));
            only.and_then(Node::text) == Some("")
        };
        let pair = [branches.item(0)?, branches.item(1)?];
        match pair.map(is_empty) {
            [false, true] if branches.items().len() == 2 => Some(pair[0]),
            [true, false] if branches.items().len() == 2 => Some(pair[1]),
            _ => None,
        }
    }

    /// Converts the property `key` to a field.
    pub(crate) fn field(
        &mut self,
        enclosing: DefId,
        key: &'d str,
        schema_set: SchemaSet<'d>,
        is_required: bool,
    ) -> Member<'d> {
        let mut notes = self.describe(&schema_set.nodes);
        let nodes = schema_set.nodes.clone();
        let kept = self.without_empty(&schema_set).filter(|_| !is_required);
        let schema_set = kept.map_or(schema_set, SchemaSet::of);
        if let Some(kept) = kept {
            notes.merge_from(self.describe(&[kept]));
            notes.annotate("json.Clearable", []);
        }
        let is_generated = schema_set
            .nodes
            .iter()
            .any(|node| self.generated.contains(*node));
        let restored = nodes.iter().find_map(|node| node.text_at("x-stone-field"));
        let name = match restored
            .or(is_generated.then_some(key))
            .filter(|name| crate::parser::is_identifier(name))
        {
            Some(name) => name.to_owned(),
            None => words::snake(key, "field"),
        };
        let direction = self.direction_keyword(&schema_set);
        if let Some(keyword) = direction {
            let is_read_only = keyword.key() == "readOnly";
            notes.annotate(if is_read_only { READ_ONLY } else { WRITE_ONLY }, []);
        }
        let kinds = self.kinds_of(&schema_set);
        // An optional value of any type is seldom meant to be set to `null`, unless it says so.
        let is_meant = is_required
            || kinds != Kinds::ALL
            || schema_set.nodes.iter().any(|node| node.is_set("nullable"));
        let allows_null = kinds.has(Kinds::NULL) && is_meant && !is_generated;
        let given_default = self.default_of(&schema_set).map(ByValue);
        let given_example = schema_set
            .nodes
            .iter()
            .rev()
            .flat_map(|node| samples_of(*node))
            .next()
            .map(|it| ByValue(it.value));
        let hint = NameHint {
            enclosing,
            word: key,
            role: Role::Member,
        };
        let typed = self.type_of(schema_set.clone(), hint);
        notes.merge_from(typed.notes);
        let ty = match is_generated {
            true => typed.ty,
            false => self.field_type(typed.ty, &schema_set, is_required, hint),
        };
        Member {
            name,
            wire: Some(key.to_owned()),
            ty,
            notes,
            is_optional: !is_required,
            allows_null,
            given_default,
            given_example,
            ..Member::default()
        }
    }

    /// A `json.Extra` field that collects the undeclared keys of type `key`.
    pub(crate) fn extra(
        &mut self,
        enclosing: DefId,
        name: &'d str,
        key: Ty,
        values: SchemaSet<'d>,
    ) -> Member<'d> {
        let mut notes = self.describe(&values.nodes);
        let value = self.nested(
            values,
            NameHint {
                enclosing,
                word: name,
                role: Role::Member,
            },
            false,
            &mut notes,
        );
        notes.annotate("json.Extra", []);
        let ty = Ty::Map(Box::new(key), Box::new(value));
        Member {
            name: name.to_owned(),
            ty,
            notes,
            is_extra: true,
            ..Member::default()
        }
    }

    /// The schemas for undeclared keys. JSON Schema decides which keys are declared per schema, but
    /// Stone decides it once for the whole object, so a difference gets a warning.
    pub(crate) fn other_keys(&self, merged: &Merged<'d>, notes: &mut Notes) -> Vec<Node<'d>> {
        const CONDITIONAL: [&str; 6] = [
            "anyOf",
            "oneOf",
            "if",
            "dependentSchemas",
            "$dynamicRef",
            "$recursiveRef",
        ];
        let (mut schemas, rules) = (Vec::new(), merged.other_keys().count());
        let declared = || {
            merged
                .properties
                .values()
                .filter(|it| !it.is_empty())
                .count()
                + merged.key_patterns().count()
        };
        for rule in merged
            .rules("additionalProperties")
            .chain(merged.rules("unevaluatedProperties"))
        {
            let (name, is_unevaluated) = (
                rule.value.key(),
                rule.value.key() == "unevaluatedProperties",
            );
            let own_keys = rule.owner.entries_at("properties").count()
                + rule.owner.entries_at("patternProperties").count();
            let is_conditional = || {
                merged
                    .parts
                    .iter()
                    .any(|part| CONDITIONAL.iter().any(|key| part.has(key)))
            };
            match is_unconstrained(rule.value) {
                true if is_unevaluated => continue,
                true => {}
                false if is_unevaluated && (rules > 1 || is_conditional()) => {
                    notes.warn_widened(
                        rule.value,
                        format!(
                            "`{name}` has no equivalent in Stone when it is combined with these \
                             keywords, so it was dropped"
                        ),
                    );
                    continue;
                }
                false
                    if own_keys == declared()
                        || (is_unevaluated && Some(rule.owner) == merged.whole) => {}
                false => notes.warn_widened(
                    rule.value,
                    format!(
                        "`{name}` no longer applies to the keys that the other merged schemas \
                         declare"
                    ),
                ),
            }
            schemas.push(rule.value);
        }
        schemas
    }
}

/// Warns about the object keywords that a struct cannot express.
pub(crate) fn report_rules_of_maps(merged: &Merged<'_>, notes: &mut Notes) {
    let exceeds_required = |count: &Node<'_>| {
        count
            .as_integer()
            .is_some_and(|count| count > merged.required.len() as i128)
    };
    let counts = merged
        .values_of("minProperties")
        .filter(exceeds_required)
        .chain(merged.values_of("maxProperties"));
    for keyword in counts.chain(merged.values_of("propertyNames")) {
        notes.warn_widened(
            keyword,
            format!(
                "`{}` was dropped, because Stone supports it only on maps",
                keyword.key()
            ),
        );
    }
    report_listed(merged, notes);
}
