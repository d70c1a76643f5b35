//! Merges the keywords of schemas that all apply to one value, following `allOf` and `$ref`.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::keywords::{Keyword, ValueType, fault_of, is_unconstrained, keyword};
use super::{Converter, Kinds};
use crate::import::dialect::Dialect;
use crate::import::document::{ByValue, Node};
use crate::import::notes::{Literal, Notes};
use crate::support::limits::CHAIN;

/// Schemas that a value must all satisfy. This is the unit that is converted to a Stone type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SchemaSet<'d> {
    pub nodes: Vec<Node<'d>>,
    /// Restricts the value to these kinds.
    pub only: Kinds,
    /// A property to omit, because it is a discriminator.
    pub removed_key: Option<&'d str>,
    /// The constant to put in place of the property `removed_key`.
    pub tag: Option<Literal>,
}

impl<'d> SchemaSet<'d> {
    /// The set with one schema.
    pub(crate) fn of(node: Node<'d>) -> Self {
        Self::all(vec![node])
    }

    /// The set of all `nodes`. An empty set allows any value.
    pub(crate) fn all(nodes: Vec<Node<'d>>) -> Self {
        Self {
            nodes,
            only: Kinds::ALL,
            removed_key: None,
            tag: None,
        }
    }
}

/// The combined keywords of a [`SchemaSet`] and of every schema that it includes.
#[derive(Default)]
pub(crate) struct Merged<'d> {
    /// Every schema that was merged.
    pub parts: IndexSet<Node<'d>, FxBuildHasher>,
    /// The `$ref`s that were reached without following another `$ref`.
    pub references: Vec<Node<'d>>,
    /// The schemas of each property. A key that appears only in `required` has none.
    pub properties: IndexMap<&'d str, Vec<Node<'d>>, FxBuildHasher>,
    pub required: FxHashSet<&'d str>,
    /// The `anyOf`s and `oneOf`s for which no branch has been chosen yet.
    pub choices: Vec<Node<'d>>,
    pub rules: Vec<Rule<'d>>,
    /// True if one of the schemas is `false`, or a `not` of everything.
    pub rejects_all: bool,
    /// The schema that includes all the others, if there is one.
    pub whole: Option<Node<'d>>,
    /// Invalid keyword values, each with a description of what was expected.
    malformed: Vec<(Node<'d>, &'static str)>,
}

/// A constraint keyword that has no dedicated field in [`Merged`].
pub(crate) struct Rule<'d> {
    /// The schema that contains the keyword.
    pub owner: Node<'d>,
    pub value: Node<'d>,
    keyword: Keyword,
}

impl<'d> Merged<'d> {
    /// Every use of the keyword `name`.
    pub(crate) fn rules(&self, name: &'static str) -> impl Iterator<Item = &Rule<'d>> {
        self.rules
            .iter()
            .filter(move |rule| rule.value.key() == name)
    }

    /// The value of every use of the keyword `name`.
    pub(crate) fn values_of(&self, name: &'static str) -> impl Iterator<Item = Node<'d>> {
        self.rules(name).map(|rule| rule.value)
    }

    /// The outermost string value of a keyword that is not merged, such as `format`.
    pub(crate) fn text_at(&self, name: &str) -> Option<&'d str> {
        self.parts.iter().find_map(|part| part.text_at(name))
    }

    /// True if there is a constraint that Stone has an equivalent for.
    pub(super) fn has_expressible_rules(&self) -> bool {
        !self.properties.is_empty() || self.rules.iter().any(|rule| rule.keyword.is_expressible)
    }

    /// The first `enum` or `const` keyword, and the values that every such keyword allows.
    pub(crate) fn listed(&self) -> Option<(Node<'d>, Vec<Node<'d>>)> {
        let values = |list: Node<'d>| {
            let is_const = list.key() == "const";
            list.items()
                .filter(move |_| !is_const)
                .chain(is_const.then_some(list))
                .map(ByValue)
        };
        let mut lists = self.values_of("enum").chain(self.values_of("const"));
        let first = lists.next()?;
        let mut common: IndexSet<ByValue<'d>, FxBuildHasher> = values(first).collect();
        for list in lists {
            let others: FxHashSet<ByValue<'d>> = values(list).collect();
            common.retain(|value| others.contains(value));
        }
        Some((first, common.into_iter().map(|value| value.0).collect()))
    }

    /// A warning for each keyword whose value is invalid.
    pub(crate) fn malformed_keywords(&self) -> Notes {
        let mut notes = Notes::default();
        for (value, wanted) in &self.malformed {
            notes.warn_malformed(*value, wanted);
        }
        notes
    }

    /// Warns about each keyword that has no equivalent in Stone, if `matters` accepts the kinds
    /// that it applies to.
    pub(crate) fn report_inexpressible(&self, matters: impl Fn(Kinds) -> bool, notes: &mut Notes) {
        for Rule { value, keyword, .. } in &self.rules {
            if !keyword.is_expressible && matters(keyword.applies_to) {
                notes.warn_widened(
                    *value,
                    format!(
                        "`{}` has no equivalent in Stone, so it was dropped",
                        value.key()
                    ),
                );
            }
        }
    }

    fn add(&mut self, owner: Node<'d>, value: Node<'d>, keyword: Keyword) {
        match value.key() {
            // An OpenAPI 2 parameter is also its own schema, and its `required` is a boolean.
            "required"
                if value.as_flag() == Some(false) || (!value.is_list() && owner.has("in")) => {}
            _ if !keyword.takes.accepts(value) => {
                self.malformed.push((value, keyword.takes.describe()))
            }
            "anyOf" | "oneOf" if value.items().len() == 0 => {
                self.malformed.push((value, "a list of schemas"))
            }
            "anyOf" | "oneOf" => self.choices.push(value),
            "required" => value.items().for_each(|key| match key.scalar_text() {
                Some(key) => drop(self.required.insert(key)),
                None => self.malformed.push((key, "the name of a property")),
            }),
            "properties" => value
                .entries()
                .for_each(|property| self.add_property(property)),
            "if" if !owner.has("then") && !owner.has("else") => {}
            "not" if value.as_bool() == Some(false) => {}
            "not" if is_unconstrained(value) => self.rejects_all = true,
            "unevaluatedItems" | "propertyNames"
                if is_unconstrained(value) && !value.has("format") => {}
            "uniqueItems" if value.as_flag() == Some(false) => {}
            _ => self.rules.push(Rule {
                owner,
                value,
                keyword,
            }),
        }
    }

    fn add_property(&mut self, property: Node<'d>) {
        let schemas = self.properties.entry(property.key()).or_default();
        let is_repeat = |earlier: &Node<'d>| {
            earlier.span().file == property.span().file && ByValue(*earlier) == ByValue(property)
        };
        if !schemas.last().is_some_and(is_repeat) {
            schemas.push(property);
        }
    }
}

impl<'d> Converter<'d> {
    /// The keywords of a schema that apply. In older dialects, a `$ref` hides all the others.
    pub(super) fn keywords_of(&self, node: Node<'d>) -> impl Iterator<Item = Node<'d>> + use<'d> {
        let hides = node
            .get("$ref")
            .is_some_and(|it| it.text().is_some() && !self.documents.applies_siblings_of(it));
        node.entries()
            .filter(move |entry| !hides || entry.key() == "$ref")
    }

    /// Merges the keywords of a set of schemas and of every schema that they include.
    pub(crate) fn merge(&mut self, schema_set: &SchemaSet<'d>) -> Merged<'d> {
        let mut merged = Merged {
            whole: schema_set
                .nodes
                .first()
                .copied()
                .filter(|_| schema_set.nodes.len() == 1),
            ..Merged::default()
        };
        schema_set
            .nodes
            .iter()
            .for_each(|node| self.gather(*node, &mut merged, false, 0));
        let Merged {
            parts,
            properties,
            choices,
            required,
            ..
        } = &mut merged;
        if required.iter().any(|key| !properties.contains_key(key)) {
            let listed = parts
                .iter()
                .flat_map(|part| part.items_at("required"))
                .filter_map(Node::scalar_text);
            for key in listed.filter(|key| required.contains(key)) {
                properties.entry(key).or_default();
            }
        }
        // A subtype may extend the schema whose `oneOf` lists it. It has then chosen its branch.
        choices.retain(|choice| {
            let branch_schemas = self.branch_schemas_of(*choice);
            !parts.iter().any(|part| branch_schemas.contains(part))
        });
        merged
    }

    fn gather(&mut self, node: Node<'d>, merged: &mut Merged<'d>, is_referred: bool, depth: usize) {
        let steps = 1 + node
            .get("properties")
            .map_or(0, |properties| properties.entries().len());
        if depth > 8 * CHAIN {
            return self.give_up(
                node,
                "too many schemas are chained through `$ref` and `allOf`",
            );
        }
        if !merged.parts.insert(node) || !self.spend(steps, node) {
            return;
        }
        merged.rejects_all |= node.as_bool() == Some(false);
        if !ValueType::Schema.accepts(node) {
            merged.malformed.push((node, "a schema"));
        }
        // Included schemas are merged first, so that their fields come first, like a parent's.
        for entry in self.keywords_of(node) {
            match entry.key() {
                "$ref" if entry.text().is_none() => merged.malformed.push((entry, "a string")),
                "$ref" if let Some(target) = self.follow(entry) => {
                    merged.references.extend((!is_referred).then_some(entry));
                    self.gather(target, merged, true, depth + 1);
                }
                "allOf" if !entry.is_list() => merged.malformed.push((entry, "a list of schemas")),
                "allOf" => entry
                    .items()
                    .for_each(|member| self.gather(member, merged, is_referred, depth + 1)),
                "type" if Kinds::named(entry).is_none() => {
                    merged.malformed.push((entry, "a JSON type name"))
                }
                "$schema" if Dialect::named(entry).is_none() => {
                    merged.malformed.push((entry, "a draft from 4 to 2020-12"))
                }
                _ => merged
                    .malformed
                    .extend(fault_of(entry).map(|it| (entry, it))),
            }
        }
        for entry in self.keywords_of(node) {
            keyword(entry.key())
                .into_iter()
                .for_each(|keyword| merged.add(node, entry, keyword));
        }
    }

    /// The branches of an `anyOf` or `oneOf`, and the schemas that they refer to.
    fn branch_schemas_of(&mut self, choice: Node<'d>) -> Rc<FxHashSet<Node<'d>>> {
        if let Some(known) = self.branch_schemas.get(&choice) {
            return Rc::clone(known);
        }
        let mut found: FxHashSet<Node<'d>> = choice.items().collect();
        for branch in choice.items() {
            found.extend(
                self.sole_reference(&SchemaSet::of(branch))
                    .and_then(|reference| self.follow(reference)),
            );
        }
        Rc::clone(self.branch_schemas.entry(choice).or_insert(Rc::new(found)))
    }

    /// The `$ref` that is the only constraint in a set of schemas, if there is one.
    pub(crate) fn sole_reference(&mut self, schema_set: &SchemaSet<'d>) -> Option<Node<'d>> {
        let mut found = None;
        schema_set
            .nodes
            .iter()
            .try_for_each(|node| self.find_sole_reference(*node, &mut found))?;
        let (reference, target) = found?;
        let (ours, theirs) = (
            self.kinds_of(schema_set),
            self.kinds_of(&SchemaSet::of(target)),
        );
        let is_lax = self.is_openapi(target) || self.generated.contains(target);
        let lost = theirs
            .without(ours)
            .without(if is_lax { Kinds::NULL } else { Kinds::NONE });
        (lost == Kinds::NONE).then_some(reference)
    }

    fn find_sole_reference(
        &mut self,
        node: Node<'d>,
        found: &mut Option<(Node<'d>, Node<'d>)>,
    ) -> Option<()> {
        for entry in self.keywords_of(node) {
            match entry.key() {
                "$ref" => {
                    let target = entry.text().and_then(|_| self.follow(entry))?;
                    (found.get_or_insert((entry, target)).1 == target).then_some(())?;
                }
                "allOf" => entry
                    .items()
                    .try_for_each(|member| self.find_sole_reference(member, found))?,
                "uniqueItems" | "multipleOf" | "exclusiveMinimum" | "exclusiveMaximum"
                | "minProperties" | "maxProperties"
                    if self.generated.contains(node) => {}
                name if keyword(name).is_some() => return None,
                _ => {}
            }
        }
        (node.as_bool() != Some(false)).then_some(())
    }

    /// Follows [`Self::sole_reference`] as far as it goes. Returns the final schema and the last
    /// `$ref` followed, or the set itself and `None`.
    pub(crate) fn follow_sole_references(
        &mut self,
        schema_set: &SchemaSet<'d>,
    ) -> (SchemaSet<'d>, Option<Node<'d>>) {
        let mut found = (schema_set.clone(), None);
        for _ in 0..CHAIN {
            let Some(reference) = self.sole_reference(&found.0) else {
                break;
            };
            found = (
                SchemaSet::of(self.follow(reference).unwrap_or(reference)),
                Some(reference),
            );
        }
        found
    }

    /// Like [`Self::merge`], but cached if the set is only a reference to another schema.
    pub(crate) fn expanded(&mut self, schema_set: &SchemaSet<'d>) -> Rc<Merged<'d>> {
        match self.follow_sole_references(schema_set) {
            (end, Some(_)) => self.expansion_of(end.nodes[0]),
            _ => Rc::new(self.merge(schema_set)),
        }
    }

    /// The merged keywords of one schema, cached.
    pub(super) fn expansion_of(&mut self, node: Node<'d>) -> Rc<Merged<'d>> {
        if let Some(known) = self.expansions.get(&node) {
            return Rc::clone(known);
        }
        let merged = Rc::new(self.merge(&SchemaSet::of(node)));
        Rc::clone(self.expansions.entry(node).or_insert(merged))
    }
}
