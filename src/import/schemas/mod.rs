//! Converts schemas to Stone types.
//!
//! A definition is only reserved when it is first used; its body is built later, from a queue. So
//! recursive schemas terminate, and long chains of references do not deepen the stack.

mod choices;
mod classify;
mod containers;
mod declared;
mod describe;
mod discriminators;
mod enums;
mod keywords;
mod kinds;
mod merge;
mod numbers;
mod scalars;
mod structs;
mod subtypes;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::classify::{Classified, Shape};
pub(super) use self::describe::{describe_standard, samples_of};
pub(super) use self::keywords::{ValueType, is_keyword};
pub(super) use self::kinds::Kinds;
pub(super) use self::merge::{Merged, SchemaSet};
pub(super) use self::numbers::restore_constraints;
pub(super) use self::scalars::void_tag;
pub(super) use self::structs::report_rules_of_maps;
use super::document::Node;
use super::document_set::DocumentSet;
use super::model::{Body, DefId, Member, Model, NamespaceId, Origin, Placement, Style, Ty};
use super::notes::Notes;
use super::{restore, words};
use crate::diagnostics::{Code, Diagnostic, Suggester};
use crate::source::FileId;

/// Lists and maps nested deeper than this get an alias.
const INLINE_DEPTH: usize = 8;

/// Converts the schemas of all documents, and collects the results in a model.
pub(super) struct Converter<'d> {
    pub documents: &'d DocumentSet,
    pub model: Model<'d>,
    pub errors: Vec<Diagnostic>,
    /// What is known about the documents that stonec generated.
    pub generated: restore::GeneratedIndex<'d>,
    /// The namespace for the definitions of each file.
    pub destinations: FxHashMap<FileId, (NamespaceId, Placement)>,
    /// The definition that each set of schemas already has.
    pub known: FxHashMap<SchemaSet<'d>, DefId>,
    /// True while converting a value that is sent as `a[b]=c`, where an empty string clears a field.
    pub is_deep: bool,
    /// Reserved definitions whose bodies are still to be built.
    queue: VecDeque<(DefId, SchemaSet<'d>, Option<Classified<'d>>)>,
    /// Cache: the target of each `$ref`.
    targets: FxHashMap<Node<'d>, Option<Node<'d>>>,
    /// Cache: the kinds of value that each schema allows.
    inferred_kinds: FxHashMap<Node<'d>, kinds::InferredKinds>,
    /// Cache: the merged keywords of each referenced schema.
    expansions: FxHashMap<Node<'d>, Rc<Merged<'d>>>,
    /// Cache: the branches of each `anyOf` or `oneOf`, and the schemas that they refer to.
    branch_schemas: FxHashMap<Node<'d>, Rc<FxHashSet<Node<'d>>>>,
    /// For each schema, the declared schemas that include it in their `allOf`.
    extended_by: FxHashMap<Node<'d>, Vec<Node<'d>>>,
    suggester: Suggester,
    /// How deeply the current inline type is nested.
    depth: usize,
    /// How many steps of work are still allowed, or `None` once a limit is exceeded.
    steps_left: Option<usize>,
}

/// What to name a type after, if it needs a definition.
#[derive(Clone, Copy)]
pub(super) struct NameHint<'d> {
    /// The definition or route in which the type is used.
    pub enclosing: DefId,
    /// The type's own part of the name, such as the key of its field.
    pub word: &'d str,
    pub role: Role,
}

/// How a type is used in the enclosing definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// As a field, tag or parameter. The member gets the schema's description, not the type.
    Member,
    /// As an item of the list, or a value of the map, that [`NameHint::word`] names.
    Item,
    /// As a request or response body of the enclosing route.
    Body,
}

/// A type, with the annotations and comments that belong on the member or alias that uses it.
#[derive(Default)]
pub(super) struct Typed {
    pub ty: Ty,
    pub notes: Notes,
}

impl From<Ty> for Typed {
    fn from(ty: Ty) -> Self {
        Self {
            ty,
            notes: Notes::default(),
        }
    }
}

impl<'d> Converter<'d> {
    /// A converter with an empty model.
    pub(super) fn new(documents: &'d DocumentSet) -> Self {
        Self {
            documents,
            model: Model::default(),
            errors: Vec::new(),
            generated: restore::GeneratedIndex::default(),
            destinations: FxHashMap::default(),
            known: FxHashMap::default(),
            is_deep: false,
            queue: VecDeque::new(),
            targets: FxHashMap::default(),
            inferred_kinds: FxHashMap::default(),
            expansions: FxHashMap::default(),
            branch_schemas: FxHashMap::default(),
            extended_by: FxHashMap::default(),
            suggester: Suggester::default(),
            depth: 0,
            steps_left: Some(documents.tree.step_limit()),
        }
    }

    /// Builds the body of every reserved definition.
    pub(super) fn drain_queue(&mut self) {
        while let Some((id, schema_set, classified)) =
            self.queue.pop_front().filter(|_| self.steps_left.is_some())
        {
            if classified.is_some() || schema_set.tag.is_some() || !self.restore(id, &schema_set) {
                self.define(id, &schema_set, classified);
            }
        }
    }

    /// Schedules the body of the reserved definition `id` to be built from `schema_set`.
    pub(super) fn enqueue(&mut self, id: DefId, schema_set: SchemaSet<'d>) {
        self.queue.push_back((id, schema_set, None));
    }

    /// Counts work against the limit, and returns false once it is exceeded. The limit exists
    /// because choices inside `allOf` can multiply exponentially.
    pub(super) fn spend(&mut self, steps: usize, at: Node<'d>) -> bool {
        match self.steps_left.map(|left| left.checked_sub(steps)) {
            Some(None) => self.give_up(
                at,
                "the document is too large once its references are expanded",
            ),
            left => self.steps_left = left.flatten(),
        }
        self.steps_left.is_some()
    }

    /// Counts a field or tag against the work limit, since the Stone may repeat a member that the
    /// document has only once. Returns false once the limit is exceeded.
    pub(super) fn spend_on(&mut self, member: &Member<'d>, at: Node<'d>) -> bool {
        const STEPS_PER_MEMBER: usize = 16;
        let pattern = if let Ty::Text(_, Some(pattern)) = &member.ty {
            pattern.len()
        } else {
            0
        };
        let bytes = member.notes.doc.len() + member.wire.as_ref().map_or(0, String::len) + pattern;
        self.spend(STEPS_PER_MEMBER + bytes / 16, at)
    }

    /// Reports an exceeded limit, once, and stops all further work.
    fn give_up(&mut self, at: Node<'d>, message: &str) {
        if self.steps_left.take().is_some() {
            let error = Diagnostic::new(Code::LimitExceeded, at.span(), message);
            self.errors.push(error.help(
                "simplify the nearby `allOf`, `anyOf` and `oneOf`, or shrink what many \
                 `$ref`s point to",
            ));
        }
    }

    /// The Stone type for a set of schemas, with a `?` if they allow `null`.
    pub(super) fn type_of(&mut self, schema_set: SchemaSet<'d>, hint: NameHint<'d>) -> Typed {
        let is_nullable = self.kinds_of(&schema_set).need_nullable();
        let Typed { ty, notes } = self.bare_type(schema_set, hint);
        Typed {
            ty: if is_nullable { ty.or_null() } else { ty },
            notes,
        }
    }

    /// The Stone type for a set of schemas, without the `?` that it may need.
    fn bare_type(&mut self, schema_set: SchemaSet<'d>, hint: NameHint<'d>) -> Typed {
        if let Some(id) = self.known.get(&schema_set) {
            return Ty::Named(*id).into();
        }
        let Some(&first) = schema_set.nodes.first() else {
            return self.unconstrained(&schema_set);
        };
        if first.text_at("x-stone-type") == Some("Void") && hint.role == Role::Item {
            return Ty::Void.into();
        }
        if let Some(id) = self.restore_inlined(first) {
            return Ty::Named(id).into();
        }
        if let Some(typed) = self.restore_scalar(first, hint) {
            return typed;
        }
        let classified = self.classify(&schema_set);
        let is_inline = matches!(classified.shape, Shape::Reference(_) | Shape::Any)
            || (matches!(classified.shape, Shape::SingleBranch(_) | Shape::Plain(_))
                && self.depth < INLINE_DEPTH);
        match classified.shape {
            Shape::Never => Typed {
                ty: self.never(first),
                notes: classified.notes,
            },
            Shape::Null => Typed {
                ty: self.null(first),
                notes: classified.notes,
            },
            _ if is_inline => self.inline(&schema_set, classified, hint),
            _ => {
                let titled = schema_set
                    .nodes
                    .last()
                    .filter(|_| schema_set.only == Kinds::ALL || schema_set.nodes.len() > 1);
                let id = self.reserve(hint, first, titled.and_then(|node| node.text_at("title")));
                if hint.role != Role::Member {
                    self.model.defs[id].notes.doc = self.describe(&schema_set.nodes).doc;
                }
                self.known.insert(schema_set.clone(), id);
                self.queue.push_back((id, schema_set, Some(classified)));
                Ty::Named(id).into()
            }
        }
    }

    fn unconstrained(&self, schema_set: &SchemaSet<'d>) -> Typed {
        if schema_set.only == Kinds::STRING {
            Ty::string()
        } else {
            Ty::Any
        }
        .into()
    }

    /// Converts a schema that needs no definition of its own to a type expression.
    fn inline(
        &mut self,
        schema_set: &SchemaSet<'d>,
        classified: Classified<'d>,
        hint: NameHint<'d>,
    ) -> Typed {
        self.depth += 1;
        let kinds = self.kinds_of(schema_set);
        let mut typed = match classified.shape {
            Shape::Reference(reference) => {
                Ty::Named(self.referred(reference, schema_set.removed_key)).into()
            }
            Shape::SingleBranch(inner) => {
                let lacks_null = kinds == Kinds::ALL && self.kinds_of(&inner) != Kinds::ALL;
                let Typed { ty, notes } = self.bare_type(inner, hint);
                Typed {
                    ty: if lacks_null { ty.or_null() } else { ty },
                    notes,
                }
            }
            Shape::Plain(merged) if kinds.has(Kinds::ARRAY) => self.list(&merged, hint),
            Shape::Plain(merged) if kinds.has(Kinds::OBJECT) => self.map(&merged, hint),
            Shape::Plain(merged) => {
                let is_member = hint.role == Role::Member && !hint.word.is_empty();
                self.scalar(&merged, kinds, is_member)
            }
            _ => Ty::Any.into(),
        };
        self.depth -= 1;
        typed.notes.merge_from(classified.notes);
        typed
    }

    /// Reserves a definition for an anonymous schema, named by `title` or `hint`.
    pub(super) fn reserve(
        &mut self,
        hint: NameHint<'d>,
        at: Node<'d>,
        title: Option<&str>,
    ) -> DefId {
        const MAX_TITLE_LENGTH: usize = 40;
        let (enclosing, word) = (&self.model.defs[hint.enclosing], words::pascal(hint.word));
        let title = title
            .map(words::pascal)
            .filter(|title| (1..=MAX_TITLE_LENGTH).contains(&title.len()));
        let inline = || Origin::Inline {
            enclosing: Some(hint.enclosing),
            title: title.clone(),
            is_shared: false,
        };
        let (name, origin) = match hint.role {
            Role::Body => ([enclosing.name.as_str(), &word].concat(), Origin::ROUTE),
            Role::Item => (words::singular(&word), inline()),
            Role::Member => (word, inline()),
        };
        let placement = enclosing.placement.of_parts();
        self.model
            .define(name, origin, (enclosing.namespace, placement), at.span())
    }

    /// Defines a helper type, such as `Never`, that the document does not name.
    fn helper(&mut self, name: &str, body: Body<'d>, doc: &str, at: Node<'d>) -> Ty {
        let (origin, destination) = (
            Origin::Inline {
                enclosing: None,
                title: None,
                is_shared: false,
            },
            self.destination(at),
        );
        let id = self
            .model
            .define(name.to_owned(), origin, destination, at.span());
        (self.model.defs[id].body, self.model.defs[id].notes.doc) = (body, doc.to_owned());
        Ty::Named(id)
    }

    /// A type whose only value is `null`.
    fn null(&mut self, at: Node<'d>) -> Ty {
        self.helper("Null", null_only(), "Only `null`.", at)
    }

    /// A type that has no valid value.
    fn never(&mut self, at: Node<'d>) -> Ty {
        self.helper("Never", never(), "No value fits.", at)
    }

    /// Builds the body of the reserved definition `id`.
    fn define(
        &mut self,
        id: DefId,
        schema_set: &SchemaSet<'d>,
        classified: Option<Classified<'d>>,
    ) {
        let Classified { shape, mut notes } =
            classified.unwrap_or_else(|| self.classify(schema_set));
        let kinds = self.kinds_of(schema_set);
        let body = match shape {
            Shape::Never => never(),
            Shape::Null => null_only(),
            Shape::Enum(listed) => Body::Union(listed),
            Shape::Struct(merged) => {
                Body::Struct(self.struct_body(id, schema_set, &merged, &mut notes))
            }
            Shape::Choice(branches) => {
                let null = (kinds == Kinds::ALL).then(|| self.null(schema_set.nodes[0]));
                self.choice_body(id, branches, null)
            }
            Shape::Tagged(key, variants) => self.tagged(id, key, variants, true),
            Shape::Subtypes(key, variants, merged) => {
                self.subtypes(id, key, variants, &merged, &mut notes)
            }
            shape => {
                let hint = NameHint {
                    enclosing: id,
                    word: "",
                    role: Role::Member,
                };
                let typed = self.inline(
                    schema_set,
                    Classified {
                        shape,
                        notes: Notes::default(),
                    },
                    hint,
                );
                notes.merge_from(typed.notes);
                Body::Alias(if kinds.need_nullable() {
                    typed.ty.or_null()
                } else {
                    typed.ty
                })
            }
        };
        if let Body::Union(union) = &body {
            union
                .tags
                .iter()
                .all(|tag| self.spend_on(tag, schema_set.nodes[0]));
        }
        let def = &mut self.model.defs[id];
        def.body = body;
        def.notes.merge_from(notes);
        if let ([node], Kinds::ALL) = (&schema_set.nodes[..], schema_set.only) {
            def.samples = samples_of(*node);
        }
    }

    /// True if `node` is part of an OpenAPI document.
    pub(super) fn is_openapi(&self, node: Node<'d>) -> bool {
        self.documents.file(node).dialect.is_openapi()
    }
}

/// An enum without members, which has no valid value.
fn never<'d>() -> Body<'d> {
    Body::union(Style::Strings, true, Vec::new())
}

/// A type whose only value is `null`. A field cannot be `Void`, but the void tag of an untagged
/// union is sent as `null`.
fn null_only<'d>() -> Body<'d> {
    Body::untagged(vec![Member {
        name: "none".to_owned(),
        ..Member::default()
    }])
}
