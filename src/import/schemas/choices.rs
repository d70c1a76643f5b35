//! Converts an `anyOf`, a `oneOf`, or a `type` with several values to a choice.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::discriminators::{key_of, report_unusable};
use super::keywords::keyword;
use super::{Converter, Kinds, Merged, NameHint, Role, SchemaSet, Shape, Typed};
use crate::backends::markdown::code;
use crate::import::document::{ByValue, Node};
use crate::import::model::{Body, DefId, Member, Style, Ty};
use crate::import::notes::Notes;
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
            if let Some(shape) = self.by_discriminator(discriminator, merged, &branches) {
                self.report_unresolved_mappings(discriminator, notes);
                if let Shape::Tagged(_, variants) = &shape {
                    self.report_unlisted_mappings(discriminator, variants, notes);
                }
                return Some(shape);
            }
        }
        let mut branches = self.branches(schema_set, merged, choice, None);
        let inherited = shared_discriminator(&branches).filter(|found| self.is_openapi(*found));
        if let Some(shape) = inherited.and_then(|it| self.by_discriminator(it, merged, &branches)) {
            if let (Some(unused), Shape::Tagged(key, _)) = (discriminator, &shape)
                && key_of(unused) != Some(key)
            {
                report_unusable(unused, notes);
            }
            return Some(shape);
        }
        let objects = branches.iter().filter(|it| it.kinds.has(Kinds::OBJECT));
        let have_constants = objects.count() > 1 && self.differ_in_a_constant(&branches);
        if choice.key() == "oneOf" && !self.are_disjoint(&branches, choice, have_constants) {
            notes.warn_widened(
                choice,
                "`oneOf` was imported as `anyOf`: a value that matches several branches is \
                 accepted as one of them",
            );
        }
        branches.retain(|branch| branch.kinds != Kinds::NULL);
        Some(match self.branches_as_enum(&branches) {
            _ if branches.is_empty() && self.kinds_of(schema_set).has(Kinds::NULL) => Shape::Null,
            _ if branches.len() == 1 => Shape::SingleBranch(branches.remove(0).schema_set),
            Some(listed) => Shape::Enum(listed),
            None => {
                if let Some(unused) = discriminator
                    && !key_of(unused).is_some_and(|key| self.list_their_tags(&branches, key))
                {
                    report_unusable(unused, notes);
                }
                if choice.key() == "anyOf" && !have_constants && splits_keys(&branches) {
                    notes.warn_widened(
                        choice,
                        "an object that matches several branches of this `anyOf` is read as one \
                         of them, and loses the properties that only the others declare",
                    );
                }
                Shape::Choice(branches)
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
    /// `have_constants` is true if that is proven for objects already.
    fn are_disjoint(
        &self,
        branches: &[Branch<'d>],
        choice: Node<'d>,
        have_constants: bool,
    ) -> bool {
        let ignored = if self.is_openapi(choice) {
            Kinds::NULL
        } else {
            Kinds::NONE
        };
        let ignored = ignored
            | if have_constants {
                Kinds::OBJECT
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

    /// A choice with one member for each branch, and then `null` if that is given.
    pub(super) fn choice_body(
        &mut self,
        enclosing: DefId,
        mut branches: Vec<Branch<'d>>,
        null: Option<Ty>,
    ) -> Body<'d> {
        self.put_narrow_first(&mut branches);
        let objects = branches
            .iter()
            .filter(|branch| branch.kinds.has(Kinds::OBJECT))
            .count();
        let mut members = Vec::new();
        for branch in branches {
            let (name, word) = self.branch_name(&branch, objects > 1);
            let hint = NameHint {
                enclosing,
                word,
                role: Role::Member,
            };
            let (mut notes, at) = (
                self.describe(branch.node.as_slice()),
                branch.schema_set.nodes[0],
            );
            let first_new = self.model.defs.len();
            let Typed { ty, notes: own } = self.bare_type(branch.schema_set, hint);
            notes.merge_from(own);
            let ty = self.choice_member(Typed { ty, notes }, first_new, hint, at);
            members.push(Member {
                name,
                ty,
                ..Member::default()
            });
        }
        let null = null.filter(|_| members.iter().all(|member| member.ty != Ty::Any));
        members.extend(null.map(|ty| Member {
            name: "none".to_owned(),
            ty,
            ..Member::default()
        }));
        Body::union(Style::Choice, true, members)
    }

    /// The type of a choice's member, which cannot have notes. They go to its type if that was
    /// defined for it, from `first_new` on, or else to a new alias or to the choice.
    pub(super) fn choice_member(
        &mut self,
        Typed { ty, mut notes }: Typed,
        first_new: DefId,
        hint: NameHint<'d>,
        at: Node<'d>,
    ) -> Ty {
        let choice = hint.enclosing;
        // On a type of its own, the annotation would make the choice a use of something deprecated.
        if notes
            .annotations
            .extract_if(.., |it| it.name == "Deprecated")
            .count()
            > 0
        {
            notes.doc = format!("Deprecated. {}", notes.doc);
        }
        self.model.defs[choice]
            .notes
            .comments
            .append(&mut notes.comments);
        match ty {
            Ty::Named(id) if id >= first_new && self.model.defs[id].is_inside(choice) => {
                self.model.defs[id].notes.merge_from(notes);
                ty
            }
            _ if !notes.annotations.is_empty() => {
                let id = self.reserve(hint, at, None);
                (self.model.defs[id].body, self.model.defs[id].notes) = (Body::Alias(ty), notes);
                Ty::Named(id)
            }
            _ => {
                let subject = match &ty {
                    _ if notes.doc.is_empty() => return ty,
                    Ty::Named(id) if self.model.defs[*id].notes.doc == notes.doc => return ty,
                    Ty::Named(id) => code(&self.model.defs[*id].name),
                    Ty::Const(value) => code(&value.to_plain_text()),
                    Ty::List(..) => "a list".to_owned(),
                    Ty::Map(..) => "a map".to_owned(),
                    Ty::Boolean => "a boolean".to_owned(),
                    Ty::Integer(..) => "an integer".to_owned(),
                    Ty::Float(..) => "a number".to_owned(),
                    Ty::Any | Ty::Nullable(_) => "another value".to_owned(),
                    _ => "a string".to_owned(),
                };
                let paragraph = format!("As {subject}: {}", notes.doc);
                self.model.defs[choice].notes.add_paragraph(&paragraph);
                ty
            }
        }
    }

    /// Moves the objects that require more keys first, because a reader takes the first member that
    /// fits equally well. Objects with different constants are no rivals, and keep their order.
    fn put_narrow_first(&mut self, branches: &mut [Branch<'d>]) {
        let places: Vec<usize> = (0..branches.len())
            .filter(|at| branches[*at].kinds.has(Kinds::OBJECT))
            .collect();
        let objects: Vec<_> = places
            .iter()
            .map(|at| Rc::clone(&branches[*at].merged))
            .collect();
        for rivals in self.group_by_constant(&objects) {
            let places: Vec<usize> = rivals.into_iter().map(|at| places[at]).collect();
            let mut moved: Vec<Branch<'_>> =
                places.iter().map(|at| branches[*at].clone()).collect();
            moved.sort_by_key(|Branch { kinds, merged, .. }| {
                let is_plain = merged.rules.is_empty() && merged.properties.is_empty();
                (
                    *kinds == Kinds::ALL,
                    is_plain,
                    Reverse(merged.required.len()),
                )
            });
            places
                .into_iter()
                .zip(moved)
                .for_each(|(at, branch)| branches[at] = branch);
        }
    }

    /// A name for a branch, and the word to name its type after.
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
        let own = has_other_objects.then(|| self.expanded(&SchemaSet::of(node)));
        let tag = || {
            let mut schemas = own.as_ref()?.properties.values().flatten();
            schemas.find_map(|schema| only_value(*schema)?.text())
        };
        let first_key = || {
            node.items_at("required")
                .find_map(Node::text)
                .filter(|_| has_other_objects && kind == "object")
        };
        let word = match title
            .or(only_value(node).and_then(Node::scalar_text))
            .or_else(tag)
            .or_else(first_key)
        {
            Some("") => "empty",
            word => word.unwrap_or(kind),
        };
        (words::snake(word, kind), word)
    }
}

/// The value of a schema's own `const`, or of its `enum` if that has only one.
fn only_value(schema: Node<'_>) -> Option<Node<'_>> {
    let listed = schema.get("enum").filter(|it| it.items().len() == 1);
    schema.get("const").or_else(|| listed?.item(0))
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
