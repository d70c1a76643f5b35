//! Converts choices to unions. A choice is an `anyOf`, a `oneOf`, or a `type` with several values.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::discriminators::{key_of, report_unusable};
use super::keywords::keyword;
use super::scalars::void_tag;
use super::{Converter, Kinds, Merged, NameHint, Role, SchemaSet, Shape, null_tag};
use crate::import::document::{ByValue, Node};
use crate::import::model::{Body, DefId, Member};
use crate::import::notes::{Notes, is_writable};
use crate::import::words;

/// Several choices on one value multiply. With more combinations than this, they are dropped.
const MAX_COMBINATIONS: usize = 64;

/// One alternative of a choice.
#[derive(Clone)]
pub(crate) struct Branch<'d> {
    /// The branch as written in the `anyOf` or `oneOf`. `None` for one value of a `type`.
    pub node: Option<Node<'d>>,
    /// The branch together with the keywords next to the choice.
    pub schema_set: SchemaSet<'d>,
    pub kinds: Kinds,
    pub merged: Rc<Merged<'d>>,
}

/// A branch of a tagged union, with its tag.
pub(crate) struct Variant<'d> {
    pub tag: &'d str,
    pub schema_set: SchemaSet<'d>,
}

impl<'d> Converter<'d> {
    /// Classifies a schema by its first `anyOf` or `oneOf`. Returns `None` if it has none, or if
    /// they are dropped.
    pub(super) fn choice(
        &mut self,
        schema_set: &SchemaSet<'d>,
        merged: &Merged<'d>,
        notes: &mut Notes,
    ) -> Option<Shape<'d>> {
        let choice = *merged.choices.first()?;
        let combinations = merged
            .choices
            .iter()
            .fold(1_usize, |all, it| all.saturating_mul(it.items().len()));
        let reason = match merged.choices.len() {
            2.. if combinations > MAX_COMBINATIONS => {
                Some("together with the other `anyOf`s and `oneOf`s it has too many combinations")
            }
            _ if !merged.properties.is_empty()
                && merged.choices.iter().all(|it| only_relates_keys(*it)) =>
            {
                Some("Stone has no way to require or forbid combinations of fields")
            }
            _ => None,
        };
        if let Some(reason) = reason {
            merged.choices.iter().for_each(|it| {
                notes.warn_widened(*it, format!("`{}` was dropped, because {reason}", it.key()))
            });
            return None;
        }
        let discriminator = merged
            .parts
            .iter()
            .find_map(|part| part.get("discriminator"));
        if let Some(discriminator) = discriminator {
            let key = key_of(discriminator);
            let branches = self.branches(schema_set, merged, choice, key);
            if key.is_some_and(|key| self.takes_strings(merged, key))
                && let Some(shape) = self.by_discriminator(discriminator, &branches)
            {
                self.report_unresolved_mappings(discriminator, notes);
                if let Shape::Tagged(_, variants) = &shape {
                    self.report_unlisted_mappings(discriminator, variants, notes);
                }
                return Some(shape);
            }
        }
        let mut branches = self.branches(schema_set, merged, choice, None);
        let inherited = shared_discriminator(&branches).filter(|found| self.is_openapi(*found));
        if let Some(shape) = inherited
            .and_then(|it| self.by_discriminator(it, &branches))
            .or_else(|| self.by_constant(&branches))
        {
            if let (Some(unused), Shape::Tagged(key, _)) = (discriminator, &shape)
                && key_of(unused) != Some(key)
            {
                report_unusable(unused, notes);
            }
            return Some(shape);
        }
        if choice.key() == "oneOf" && !self.are_disjoint(&branches, choice) {
            notes.warn_widened(
                choice,
                "`oneOf` was imported as `anyOf`: a value that matches several branches is \
                 accepted as one of them",
            );
        }
        branches.retain(|branch| branch.kinds != Kinds::NULL);
        Some(match self.as_enum(&branches) {
            _ if branches.is_empty() && self.kinds_of(schema_set).has(Kinds::NULL) => Shape::Null,
            _ if branches.len() == 1 => Shape::SingleBranch(branches.remove(0).schema_set),
            Some(shape) => shape,
            None => {
                discriminator
                    .into_iter()
                    .for_each(|it| report_unusable(it, notes));
                if choice.key() == "anyOf" && splits_keys(&branches) {
                    notes.warn_widened(
                        choice,
                        "an object that matches several branches of this `anyOf` is read as one \
                         of them, and loses the properties that only the others declare",
                    );
                }
                Shape::Untagged(branches)
            }
        })
    }

    /// The branches of `choice`, each combined with the keywords next to the choice. A property
    /// named `tag` is not by itself a reason to combine them.
    fn branches(
        &mut self,
        schema_set: &SchemaSet<'d>,
        merged: &Merged<'d>,
        choice: Node<'d>,
        tag: Option<&str>,
    ) -> Vec<Branch<'d>> {
        let is_bare = merged.rules.is_empty()
            && merged.choices.len() == 1
            && merged.properties.keys().all(|key| Some(*key) == tag);
        let allowed = self.kinds_of(schema_set);
        let mut branches = Vec::new();
        for node in choice.items() {
            let mut branch = SchemaSet::of(node);
            let mut expanded = self.expanded(&branch);
            let stands_alone = is_bare
                || schema_set
                    .nodes
                    .iter()
                    .all(|outer| expanded.parts.contains(outer));
            if !stands_alone {
                branch.nodes.splice(0..0, schema_set.nodes.iter().copied());
                expanded = self.expanded(&branch);
            }
            let ignored = if self.is_openapi(node) {
                Kinds::NULL
            } else {
                Kinds::NONE
            };
            if self.kinds_of(&branch).without(allowed | ignored) != Kinds::NONE {
                branch.only = allowed;
            }
            let kinds = self.kinds_of(&branch);
            branches.extend((kinds != Kinds::NONE).then_some(Branch {
                node: Some(node),
                schema_set: branch,
                kinds,
                merged: expanded,
            }));
        }
        branches
    }

    /// One branch for each of `kinds`, for a schema that allows several.
    pub(super) fn one_branch_per_kind(
        &mut self,
        schema_set: &SchemaSet<'d>,
        kinds: Kinds,
    ) -> Vec<Branch<'d>> {
        let merged = Rc::new(Merged::default());
        let branch = |(kinds, _)| Branch {
            node: None,
            schema_set: SchemaSet {
                only: kinds,
                ..schema_set.clone()
            },
            kinds,
            merged: Rc::clone(&merged),
        };
        kinds.each().map(branch).collect()
    }

    /// True if the branches' kinds and listed values prove that no value matches two of them.
    fn are_disjoint(&self, branches: &[Branch<'d>], choice: Node<'d>) -> bool {
        let ignored = if self.is_openapi(choice) {
            Kinds::NULL
        } else {
            Kinds::NONE
        };
        let (mut whole, mut partial, mut values) = (Kinds::NONE, Kinds::NONE, FxHashSet::default());
        branches.iter().all(|branch| {
            let kinds = branch.kinds.without(ignored);
            let overlaps = kinds.has(whole);
            match branch.merged.listed() {
                Some((_, listed)) => {
                    partial = partial | kinds;
                    !overlaps
                        && listed
                            .into_iter()
                            .all(|value| values.insert(ByValue(value)))
                }
                None => {
                    whole = whole | kinds;
                    !overlaps && !kinds.has(partial)
                }
            }
        })
    }

    /// Makes an enum if the branches list strings, keeping each string's description. A branch that
    /// allows any string makes the enum open.
    fn as_enum(&mut self, branches: &[Branch<'d>]) -> Option<Shape<'d>> {
        let (mut tags, mut seen, mut is_open) = (Vec::new(), FxHashSet::default(), false);
        for branch in branches {
            let is_string = branch.kinds.without(Kinds::NULL) == Kinds::STRING
                && branch.merged.choices.is_empty();
            let Some(values) = is_string.then(|| self.listed_strings(&branch.merged))? else {
                (branch.merged.rules.is_empty() && branch.merged.text_at("format").is_none())
                    .then_some(())?;
                is_open = true;
                continue;
            };
            let is_only_listed = branch
                .merged
                .rules
                .iter()
                .all(|rule| matches!(rule.value.key(), "enum" | "const"));
            (is_only_listed && values.iter().all(|value| is_writable(value))).then_some(())?;
            let notes = if values.len() == 1 {
                self.describe(branch.node.as_slice())
            } else {
                Notes::default()
            };
            let notes = Notes {
                annotations: notes
                    .annotations
                    .into_iter()
                    .filter(|it| it.name == "Deprecated")
                    .collect(),
                ..notes
            };
            let new = values.into_iter().filter(|value| seen.insert(*value));
            tags.extend(new.map(|value| Member {
                notes: notes.clone(),
                ..void_tag(value)
            }));
        }
        // An open union already has the catch-all tag `other`.
        tags.retain(|tag| !is_open || tag.wire.as_deref() != Some(crate::ir::CATCH_ALL));
        (!tags.is_empty()).then_some(Shape::Enum(tags, is_open))
    }

    /// An untagged union with one member for each branch.
    pub(crate) fn untagged(
        &mut self,
        enclosing: DefId,
        mut branches: Vec<Branch<'d>>,
        takes_null: bool,
    ) -> Body<'d> {
        put_narrow_first(&mut branches);
        let objects = branches
            .iter()
            .filter(|branch| branch.kinds.has(Kinds::OBJECT))
            .count();
        let mut tags = Vec::new();
        for branch in branches {
            let (name, word) = self.branch_name(&branch, objects > 1);
            let mut notes = self.describe(branch.node.as_slice());
            let typed = self.bare_type(
                branch.schema_set,
                NameHint {
                    enclosing,
                    word,
                    role: Role::Member,
                },
            );
            notes.merge_from(typed.notes);
            tags.push(Member {
                name,
                ty: typed.ty,
                notes,
                ..Member::default()
            });
        }
        tags.extend(takes_null.then(null_tag));
        Body::untagged(tags)
    }

    /// The name of a branch's tag, and the word to name its type after.
    fn branch_name(&mut self, branch: &Branch<'d>, has_other_objects: bool) -> (String, &'d str) {
        let kind = match branch.kinds.each().collect::<Vec<_>>()[..] {
            [(_, word)] => word,
            _ => "value",
        };
        let Some(node) = branch.node else {
            return (kind.to_owned(), kind);
        };
        if let Some(reference) = self.sole_reference(&SchemaSet::of(node))
            && let Some(target) = self.follow(reference)
        {
            let name = self.name_by_pointer(reference, target);
            return (
                words::snake(name.rsplit('.').next().unwrap_or_default(), kind),
                target.key(),
            );
        }
        let title = node.text_at("title").filter(|title| title.len() <= 40);
        let constant = node.get("const").or(node
            .get("enum")
            .filter(|it| it.items().len() == 1)
            .and_then(|it| it.item(0)));
        let first_key = || {
            node.items_at("required")
                .find_map(Node::text)
                .filter(|_| has_other_objects && kind == "object")
        };
        let word = match title
            .or(constant.and_then(Node::scalar_text))
            .or_else(first_key)
        {
            Some("") => "empty",
            word => word.unwrap_or(kind),
        };
        (words::snake(word, kind), word)
    }
}

/// The discriminator of a schema that all the branches extend.
fn shared_discriminator<'d>(branches: &[Branch<'d>]) -> Option<Node<'d>> {
    let [first, others @ ..] = branches else {
        return None;
    };
    let parent = first
        .merged
        .parts
        .iter()
        .find(|part| part.has("discriminator") && !others.is_empty())?;
    others
        .iter()
        .all(|branch| branch.merged.parts.contains(parent))
        .then(|| parent.get("discriminator"))?
}

/// True if an object could match two branches, each of which declares a key that the other lacks.
/// A decoder picks the branch that knows the most keys, which loses nothing in any other case.
fn splits_keys(branches: &[Branch<'_>]) -> bool {
    let allows_other_keys = |branch: &&Branch<'_>| {
        let mut rules = branch.merged.rules("additionalProperties");
        branch.kinds.has(Kinds::OBJECT) && !rules.any(|it| it.value.as_bool() == Some(false))
    };
    let open = branches.iter().filter(allows_other_keys);
    let mut keys: Vec<_> = open.map(|branch| &branch.merged.properties).collect();
    keys.sort_by_key(|it| it.len());
    keys.windows(2)
        .any(|pair| pair[0].keys().any(|key| !pair[1].contains_key(key)))
}

/// True if the branches only state which keys must be present or absent.
fn only_relates_keys(choice: Node<'_>) -> bool {
    let adds_a_rule = |entry: Node<'_>| match entry.key() {
        "required" | "not" => false,
        name => keyword(name).is_some() || matches!(name, "$ref" | "allOf"),
    };
    choice
        .items()
        .all(|branch| branch.is_map() && !branch.entries().any(adds_a_rule))
}

/// Moves stricter branches first. A decoder picks the first member that matches, so a looser one
/// would capture their values. Branches only swap with others of the same kind.
fn put_narrow_first(branches: &mut [Branch<'_>]) {
    for group in [Kinds::OBJECT, Kinds::STRING, Kinds::NUMBER] {
        let places: Vec<usize> = (0..branches.len())
            .filter(|at| branches[*at].kinds.has(group))
            .collect();
        let mut order = places.clone();
        order.sort_by_key(|at| {
            let Branch { kinds, merged, .. } = &branches[*at];
            let is_plain = merged.rules.is_empty() && merged.properties.is_empty();
            (
                *kinds == Kinds::ALL,
                *kinds & Kinds::NUMBER == Kinds::NUMBER,
                is_plain,
                Reverse(merged.required.len()),
            )
        });
        let moved: Vec<Branch<'_>> = order.iter().map(|at| branches[*at].clone()).collect();
        places
            .into_iter()
            .zip(moved)
            .for_each(|(at, branch)| branches[at] = branch);
    }
}
