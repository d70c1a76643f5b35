//! Gathers the keywords of schemas that hold at once, through `allOf` and `$ref`.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::keywords::{Keyword, Takes, is_vacuous, keyword};
use super::{Converter, Kinds};
use crate::diagnostics::Code;
use crate::import::dialect::Dialect;
use crate::import::document::{Data, Node};
use crate::import::notes::Notes;
use crate::support::limits::CHAIN;

/// The values that fit all of some schemas.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Ask<'d> {
    pub nodes: Vec<Node<'d>>,
    pub only: Kinds,
    /// A key of the object that has become a tag.
    pub without: Option<&'d str>,
}

impl<'d> Ask<'d> {
    pub fn of(node: Node<'d>) -> Self {
        Self::all(vec![node])
    }

    pub fn all(nodes: Vec<Node<'d>>) -> Self {
        Self {
            nodes,
            only: Kinds::ALL,
            without: None,
        }
    }
}

#[derive(Default)]
pub struct Merged<'d> {
    /// Every schema that was gathered.
    pub parts: IndexSet<Node<'d>, FxBuildHasher>,
    /// The `$ref`s that do not stand behind another.
    pub references: Vec<Node<'d>>,
    /// A key that is only required has no schema.
    pub properties: IndexMap<&'d str, Vec<Node<'d>>, FxBuildHasher>,
    pub required: FxHashSet<&'d str>,
    /// The `anyOf`s and `oneOf`s that are still open.
    pub choices: Vec<Node<'d>>,
    pub rules: Vec<Rule<'d>>,
    pub refuses_all: bool,
    /// The schema that all the others are parts of, if there is one.
    pub whole: Option<Node<'d>>,
    malformed: Vec<(Node<'d>, &'static str)>,
}

/// Any other keyword.
pub struct Rule<'d> {
    pub owner: Node<'d>,
    pub value: Node<'d>,
    keyword: Keyword,
}

impl<'d> Merged<'d> {
    pub fn rules(&self, name: &'static str) -> impl Iterator<Item = &Rule<'d>> {
        self.rules
            .iter()
            .filter(move |rule| rule.value.key() == name)
    }

    pub fn values_of(&self, name: &'static str) -> impl Iterator<Item = Node<'d>> {
        self.rules(name).map(|rule| rule.value)
    }

    /// The nearest keyword that only describes, such as `format`.
    pub fn text_at(&self, name: &str) -> Option<&'d str> {
        self.parts.iter().find_map(|part| part.text_at(name))
    }

    pub fn has_expressible_rules(&self) -> bool {
        !self.properties.is_empty() || self.rules.iter().any(|rule| rule.keyword.is_expressible)
    }

    /// The first `enum` or `const`, and the values that all of them list.
    pub fn listed(&self) -> Option<(Node<'d>, Vec<Node<'d>>)> {
        let values = |list: Node<'d>| {
            let is_const = list.key() == "const";
            list.items()
                .filter(move |_| !is_const)
                .chain(is_const.then_some(list))
                .map(Data)
        };
        let mut lists = self.values_of("enum").chain(self.values_of("const"));
        let first = lists.next()?;
        let mut common: IndexSet<Data<'d>, FxBuildHasher> = values(first).collect();
        for list in lists {
            let others: FxHashSet<Data<'d>> = values(list).collect();
            common.retain(|value| others.contains(value));
        }
        Some((first, common.into_iter().map(|value| value.0).collect()))
    }

    pub fn malformed_keywords(&self) -> Notes {
        let mut notes = Notes::default();
        for (value, wanted) in &self.malformed {
            let name = if value.key().is_empty() {
                "this".to_owned()
            } else {
                format!("`{}`", value.key())
            };
            notes.lose(
                Code::IgnoredKeyword,
                value.place(),
                format!("{name} is left out: it must be {wanted}"),
            );
        }
        notes
    }

    pub fn report_inexpressible(&self, matters: impl Fn(Kinds) -> bool, notes: &mut Notes) {
        for Rule { value, keyword, .. } in &self.rules {
            if !keyword.is_expressible && matters(keyword.applies_to) {
                notes.widen(
                    *value,
                    format!("`{}` is left out: Stone cannot say it", value.key()),
                );
            }
        }
    }

    fn add(&mut self, owner: Node<'d>, value: Node<'d>, keyword: Keyword) {
        match value.key() {
            // A parameter of OpenAPI 2 is its own schema.
            "required"
                if value.flag() == Some(false) || (value.flag().is_some() && owner.has("in")) => {}
            _ if !keyword.takes.accepts(value) => {
                self.malformed.push((value, keyword.takes.describe()))
            }
            "anyOf" | "oneOf" if value.items().len() == 0 => {
                self.malformed.push((value, "a list of schemas"))
            }
            "anyOf" | "oneOf" => self.choices.push(value),
            "required" => self
                .required
                .extend(value.items().filter_map(Node::spelling)),
            "properties" => value
                .entries()
                .for_each(|property| self.add_property(property)),
            "if" if !owner.has("then") && !owner.has("else") => {}
            "not" if value.flag() == Some(false) => {}
            "not" if is_vacuous(value) => self.refuses_all = true,
            "unevaluatedItems" | "propertyNames" if is_vacuous(value) => {}
            "uniqueItems" if value.flag() == Some(false) => {}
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
            earlier.place().file == property.place().file && Data(*earlier) == Data(property)
        };
        if !schemas.last().is_some_and(is_repeat) {
            schemas.push(property);
        }
    }
}

impl<'d> Converter<'d> {
    /// A schema's entries. In the older dialects a `$ref` hides the others.
    pub(super) fn keywords_of(&self, node: Node<'d>) -> impl Iterator<Item = Node<'d>> + use<'d> {
        let hides = node
            .get("$ref")
            .is_some_and(|it| it.text().is_some() && !self.library.reads_beside(it));
        node.entries()
            .filter(move |entry| !hides || entry.key() == "$ref")
    }

    pub fn merge(&mut self, ask: &Ask<'d>) -> Merged<'d> {
        let mut merged = Merged {
            whole: ask.nodes.first().copied().filter(|_| ask.nodes.len() == 1),
            ..Merged::default()
        };
        ask.nodes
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
                .filter_map(Node::spelling);
            for key in listed.filter(|key| required.contains(key)) {
                properties.entry(key).or_default();
            }
        }
        // A subtype that builds on the schema which chooses among the subtypes has made that choice.
        choices.retain(|choice| {
            let fulfillers = self.fulfillers_of(*choice);
            !parts.iter().any(|part| fulfillers.contains(part))
        });
        merged
    }

    fn gather(&mut self, node: Node<'d>, merged: &mut Merged<'d>, is_referred: bool, depth: usize) {
        let effort = 1 + node
            .get("properties")
            .map_or(0, |properties| properties.entries().len());
        if depth > 8 * CHAIN {
            return self.give_up(node, "too many schemas build on each other here");
        }
        if !merged.parts.insert(node) || !self.spend(effort, node) {
            return;
        }
        merged.refuses_all |= node.flag() == Some(false);
        if !Takes::Schema.accepts(node) {
            merged.malformed.push((node, "a schema"));
        }
        // What it builds on comes first, as a parent's fields do.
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
                    merged.malformed.push((entry, "a type of JSON"))
                }
                "$schema" if Dialect::named(entry).is_none() => {
                    merged.malformed.push((entry, "a draft from 4 to 2020-12"))
                }
                _ => {}
            }
        }
        for entry in self.keywords_of(node) {
            keyword(entry.key())
                .into_iter()
                .for_each(|keyword| merged.add(node, entry, keyword));
        }
    }

    fn fulfillers_of(&mut self, choice: Node<'d>) -> Rc<FxHashSet<Node<'d>>> {
        if let Some(known) = self.fulfillers.get(&choice) {
            return Rc::clone(known);
        }
        let mut found: FxHashSet<Node<'d>> = choice.items().collect();
        for branch in choice.items() {
            found.extend(
                self.sole_reference(&Ask::of(branch))
                    .and_then(|reference| self.follow(reference)),
            );
        }
        Rc::clone(self.fulfillers.entry(choice).or_insert(Rc::new(found)))
    }

    /// The `$ref` that says all there is to say, if there is one.
    pub fn sole_reference(&mut self, ask: &Ask<'d>) -> Option<Node<'d>> {
        let mut found = None;
        ask.nodes
            .iter()
            .try_for_each(|node| self.find_sole_reference(*node, &mut found))?;
        let (reference, target) = found?;
        let (own, theirs) = (self.kinds_of(ask), self.kinds_of(&Ask::of(target)));
        let is_lax = self.is_openapi(target) || self.own.wrote(target);
        let lost = theirs
            .without(own)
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
                    if self.own.wrote(node) => {}
                name if keyword(name).is_some() => return None,
                _ => {}
            }
        }
        (node.flag() != Some(false)).then_some(())
    }

    /// The schema at the end of all sole references and the last of those, or else `ask` itself.
    pub fn behind_references(&mut self, ask: &Ask<'d>) -> (Ask<'d>, Option<Node<'d>>) {
        let mut found = (ask.clone(), None);
        for _ in 0..CHAIN {
            let Some(reference) = self.sole_reference(&found.0) else {
                break;
            };
            found = (
                Ask::of(self.follow(reference).unwrap_or(reference)),
                Some(reference),
            );
        }
        found
    }

    /// As `merge`, but what is referred to is merged only once.
    pub fn expanded(&mut self, ask: &Ask<'d>) -> Rc<Merged<'d>> {
        match self.behind_references(ask) {
            (end, Some(_)) => self.expansion_of(end.nodes[0]),
            _ => Rc::new(self.merge(ask)),
        }
    }

    pub fn expansion_of(&mut self, node: Node<'d>) -> Rc<Merged<'d>> {
        if let Some(known) = self.expansions.get(&node) {
            return Rc::clone(known);
        }
        let merged = Rc::new(self.merge(&Ask::of(node)));
        Rc::clone(self.expansions.entry(node).or_insert(merged))
    }
}
