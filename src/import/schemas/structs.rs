//! Objects with known keys: fields, a parent, and the keys besides.

use std::rc::Rc;

use super::containers::report_listed;
use super::keywords::is_vacuous;
use super::{Ask, Converter, Hint, Kinds, Merged, Role, samples_of, scalars};
use crate::formats::pattern::Pattern;
use crate::import::document::{Data, Node};
use crate::import::model::{DefId, Member, Struct, Ty};
use crate::import::notes::{Notes, is_writable};
use crate::import::{pattern, words};
use crate::ir::Size;
use crate::support::limits::CHAIN;
use crate::support::text::clip;

impl<'d> Merged<'d> {
    /// The schemas under `patternProperties`, each with its pattern as its key.
    pub fn key_patterns(&self) -> impl Iterator<Item = Node<'d>> {
        self.values_of("patternProperties").flat_map(Node::entries)
    }

    fn other_keys(&self) -> impl Iterator<Item = Node<'d>> {
        self.values_of("additionalProperties")
            .chain(self.values_of("unevaluatedProperties"))
    }

    pub fn is_closed(&self) -> bool {
        self.other_keys().any(|schema| schema.flag() == Some(false))
    }

    /// Whether it takes a struct, and not a map.
    pub fn is_struct(&self) -> bool {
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

    /// Whether `self` only adds fields to `parent`, as a child in Stone must.
    pub fn only_adds_to(&self, parent: &Self, tag: Option<&str>) -> bool {
        let is_unchanged = |(key, schemas): (&&str, &Vec<Node<'d>>)| {
            let own = self.properties.get(key).map_or(&[][..], |own| own);
            Some(*key) == tag
                || (self.required.contains(key) == parent.required.contains(key)
                    && own
                        .iter()
                        .all(|schema| schemas.contains(schema) || is_vacuous(*schema)))
        };
        self.key_patterns().next().is_none()
            && parent.other_keys().all(is_vacuous)
            && (parent.other_keys().next().is_none() || self.other_keys().all(is_vacuous))
            && parent.properties.iter().all(is_unchanged)
    }
}

impl<'d> Converter<'d> {
    pub(super) fn record(
        &mut self,
        id: DefId,
        ask: &Ask<'d>,
        merged: &Merged<'d>,
        notes: &mut Notes,
    ) -> Struct<'d> {
        let found = merged
            .references
            .iter()
            .find_map(|reference| self.parent(*reference, ask, merged));
        let (parent, inherited) = found.unzip();
        Struct {
            parent,
            ..self.fields(id, merged, inherited.as_deref(), ask.without, notes)
        }
    }

    /// What the struct can extend. Otherwise it repeats the fields, which is the same on the wire.
    fn parent(
        &mut self,
        reference: Node<'d>,
        ask: &Ask<'d>,
        child: &Merged<'d>,
    ) -> Option<(DefId, Rc<Merged<'d>>)> {
        let target = Ask::of(self.follow(reference)?);
        let (end, last) = self.behind_references(&target);
        let node = end.nodes[0];
        let parent = self.expansion_of(node);
        let without = ask
            .without
            .filter(|key| parent.properties.contains_key(key));
        let is_fit = self.is_record(&end, &parent)
            && parent.is_struct()
            && (without.is_some() || !self.has_subtypes(node))
            && !self.own.wrote(node)
            && parent.parts.len() < child.parts.len().min(CHAIN)
            && child.only_adds_to(&parent, without);
        is_fit.then(|| (self.referred(last.unwrap_or(reference), without), parent))
    }

    /// Whether it is one kind of object.
    pub fn is_record(&mut self, ask: &Ask<'d>, merged: &Merged<'d>) -> bool {
        self.kinds_of(ask).without(Kinds::NULL) == Kinds::OBJECT && merged.choices.is_empty()
    }

    /// The fields that are neither inherited nor the tag.
    pub fn fields(
        &mut self,
        holder: DefId,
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
                // Its keys cannot be told from the rest.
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
                notes.widen(
                    at,
                    format!(
                        "the key {:?} is left out: a spec cannot spell it",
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
            let field = self.field(holder, key, Ask::all(nodes), merged.required.contains(key));
            self.spend_on(&field, at);
            fields.push(field);
        }
        for (pattern, schema) in patterns {
            let key = Ty::Text(Size::default(), Some(pattern.source().to_owned()));
            fields.push(self.extra(holder, "matching", key, Ask::of(schema)));
        }
        let is_closed = others.iter().any(|schema| schema.flag() == Some(false));
        let inherits_extra = inherited.is_some_and(|parent| parent.other_keys().next().is_some());
        if !is_closed && !others.is_empty() && !inherits_extra {
            fields.push(self.extra(holder, "extra", Ty::string(), Ask::all(others)));
        }
        report_rules_of_maps(merged, notes);
        Struct {
            fields,
            is_closed,
            ..Struct::default()
        }
    }

    pub fn field(
        &mut self,
        holder: DefId,
        key: &'d str,
        ask: Ask<'d>,
        is_required: bool,
    ) -> Member<'d> {
        let mut notes = self.describe(&ask.nodes);
        let is_own = ask.nodes.iter().any(|node| self.own.wrote(*node));
        let restored = ask
            .nodes
            .iter()
            .find_map(|node| node.text_at("x-stone-field"));
        let name = match restored
            .or(is_own.then_some(key))
            .filter(|name| crate::parser::is_identifier(name))
        {
            Some(name) => name.to_owned(),
            None => words::snake(key, "field"),
        };
        let one_way = is_required.then(|| self.one_way(&ask)).flatten();
        if let Some(keyword) = one_way {
            notes.widen(
                keyword,
                format!(
                    "it is optional: Stone cannot require a `{}` field one way only",
                    keyword.key()
                ),
            );
        }
        let given_default = self.default_of(&ask).map(Data);
        let given_example = ask
            .nodes
            .iter()
            .rev()
            .flat_map(|node| samples_of(*node))
            .next()
            .map(|it| Data(it.value));
        let typed = self.type_of(
            ask,
            Hint {
                holder,
                word: key,
                role: Role::Member,
            },
        );
        notes.absorb(typed.notes);
        let (wire, is_optional) = (Some(key.to_owned()), !is_required || one_way.is_some());
        Member {
            name,
            wire,
            ty: typed.ty,
            notes,
            is_optional,
            given_default,
            given_example,
            ..Member::default()
        }
    }

    pub fn extra(&mut self, holder: DefId, name: &'d str, key: Ty, values: Ask<'d>) -> Member<'d> {
        let mut notes = self.describe(&values.nodes);
        let value = self.nested(
            values,
            Hint {
                holder,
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

    /// The schemas of the keys that are not declared. Stone has one set of declared keys for the whole object.
    pub(super) fn other_keys(&self, merged: &Merged<'d>, notes: &mut Notes) -> Vec<Node<'d>> {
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
            let sees = rule.owner.entries_at("properties").count()
                + rule.owner.entries_at("patternProperties").count();
            let is_conditional = || {
                merged
                    .parts
                    .iter()
                    .any(|part| CONDITIONAL.iter().any(|key| part.has(key)))
            };
            match is_vacuous(rule.value) {
                true if is_unevaluated => continue,
                true => {}
                false if is_unevaluated && (rules > 1 || is_conditional()) => {
                    notes.widen(
                        rule.value,
                        format!("`{name}` is left out: Stone cannot say it here"),
                    );
                    continue;
                }
                false
                    if sees == declared()
                        || (is_unevaluated && Some(rule.owner) == merged.whole) => {}
                false => notes.widen(
                    rule.value,
                    format!("`{name}` spares the keys of all schemas that are joined here"),
                ),
            }
            schemas.push(rule.value);
        }
        schemas
    }
}

fn report_rules_of_maps(merged: &Merged<'_>, notes: &mut Notes) {
    let says_more = |count: &Node<'_>| {
        count
            .whole()
            .is_some_and(|count| count > merged.required.len() as i128)
    };
    let counts = merged
        .values_of("minProperties")
        .filter(says_more)
        .chain(merged.values_of("maxProperties"));
    for keyword in counts.chain(merged.values_of("propertyNames")) {
        notes.widen(
            keyword,
            format!(
                "`{}` is left out: Stone has it only for maps",
                keyword.key()
            ),
        );
    }
    report_listed(merged, notes);
}
