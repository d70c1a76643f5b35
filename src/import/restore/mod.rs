//! Restores a spec from a document that stonec generated. The `x-stone-*` keys record the original
//! spec, so nothing has to be guessed.

mod attributes;
mod choices;
mod notes;
mod origins;
mod paging;
mod routes;
mod scalars;
mod streams;
mod structs;
mod unions;
mod webhooks;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::attributes::restore_attributes;
pub(super) use self::notes::{describe, finish_inferred, restore_status};
pub(super) use self::origins::origin_of;
pub(super) use self::routes::{
    adopt, error_of, is_added, own_operations, own_responses, restore_route,
};
use self::scalars::restore_rules;
pub(super) use self::structs::restore_fields;
pub(super) use self::webhooks::{has_webhook, is_webhook, restore_webhook, webhooks_in};
use super::document::Node;
use super::document_set::{self, DocumentSet};
use super::model::{Body, DefId, Model, NamespaceId, Origin, Placement, Ty};
use super::notes::Notes;
use super::schemas::{Converter, NameHint, Role, SchemaSet, Typed, samples_of};
use super::words;
use crate::diagnostics::{Code, Diagnostic};
use crate::parser::is_identifier;
use crate::source::FileId;
use crate::wire::file;

/// A file, and a type's name as `namespace.Name`.
type Key = (FileId, String);

/// The documents that stonec generated, and their types by original name.
#[derive(Default)]
pub(super) struct GeneratedIndex<'d> {
    files: FxHashSet<FileId>,
    definitions: FxHashMap<Key, Node<'d>>,
    /// Structs and unions without a definition of their own, each with an alias that repeats its
    /// schema.
    stand_ins: FxHashMap<Key, Node<'d>>,
    /// Types that were restored although the document does not define them.
    implied: FxHashMap<Key, DefId>,
    /// The name of each subtype's parent.
    parents: FxHashMap<DefId, String>,
    /// Cache: the keys that each parent passes on. Finding them visits all its subtypes.
    inherited: FxHashMap<Node<'d>, Rc<structs::ObjectKeys<'d>>>,
}

impl<'d> GeneratedIndex<'d> {
    /// Finds the generated documents by their `x-stone-*` keys, and indexes their definitions.
    pub(super) fn of(documents: &'d DocumentSet) -> Self {
        let mut this = Self::default();
        for (id, file) in &documents.files {
            let root = documents.tree.node(file.root);
            for node in document_set::definitions(root).chain([root]) {
                let (Some(namespace), Some(name)) = (
                    node.text_at("x-stone-namespace"),
                    node.text_at("x-stone-name"),
                ) else {
                    continue;
                };
                this.files.insert(*id);
                this.definitions
                    .insert((*id, format!("{namespace}.{name}")), node);
                this.stand_ins
                    .extend(inlined_type(node).map(|name| ((*id, name.to_owned()), node)));
            }
            if routes::all_operations(root).any(|it| it.has("x-stone-namespace")) {
                this.files.insert(*id);
            }
        }
        this
    }

    /// True if `node` is in a document that stonec generated.
    pub(super) fn contains(&self, node: Node<'_>) -> bool {
        !self.files.is_empty() && self.files.contains(&node.span().file)
    }

    /// True for a generated definition that is only part of a type, such as `pets.Pet.-fields`.
    pub(super) fn is_helper(&self, node: Node<'_>) -> bool {
        self.contains(node) && node.key().contains('.') && !node.has("x-stone-name")
    }

    /// True for a generated JSON Schema whose root only lists definitions and is not a type.
    pub(super) fn only_lists_definitions(&self, root: Node<'_>) -> bool {
        self.contains(root)
            && root
                .entries()
                .all(|entry| matches!(entry.key(), "$schema" | "title" | "$defs"))
    }

    fn find(&self, name: &str, from: Node<'_>) -> Option<Node<'d>> {
        let key = (from.span().file, name.to_owned());
        self.definitions
            .get(&key)
            .or(self.stand_ins.get(&key))
            .copied()
    }
}

/// Restores what needs every type to be known.
pub(super) fn complete(model: &mut Model<'_>) {
    streams::mark_bodies(model);
    streams::move_ends(model);
    paging::name_cursors(model);
}

/// The name of the struct or union that a schema is an inline copy of.
fn inlined_type(node: Node<'_>) -> Option<&str> {
    node.text_at("x-stone-type")
        .filter(|name| name.contains('.') && !is_file(node) && streams::format_of(node).is_none())
}

/// True for the schema of `http.File`: raw bytes in OpenAPI, or its JSON form. A spec's own
/// namespace `http` may have another type of that name.
pub(super) fn is_file(node: Node<'_>) -> bool {
    let is_json_form = |properties: Node<'_>| {
        let keys = [file::CONTENT_KEY, file::NAME_KEY, file::MEDIA_TYPE_KEY];
        properties.entries().len() == keys.len() && keys.iter().all(|key| properties.has(key))
    };
    node.text_at("x-stone-type") == Some("http.File")
        && node.get("properties").is_none_or(is_json_form)
}

/// The error for an `x-stone-*` key without which the import would have to guess what is sent.
fn damaged(at: Node<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::BadDocument, at.span(), message)
        .help("correct it, or generate the document again")
}

/// The name of a field or a tag, changed only if no spec could have it.
pub(super) fn legal_member(name: &str) -> String {
    match is_identifier(name) {
        true => name.to_owned(),
        false => words::snake(name, "value"),
    }
}

/// Keeps a name that is valid in a spec, and passes any other through `fix`.
fn legal(name: &str, fix: fn(&str) -> String) -> String {
    if is_identifier(name) && !words::is_keyword(name) {
        name.to_owned()
    } else {
        fix(name)
    }
}

/// Finds or creates the namespace that a generated document names, and marks it as restored.
pub(super) fn namespace(model: &mut Model<'_>, name: &str) -> NamespaceId {
    let id = model.namespace(&legal(name, words::namespace_name));
    model.namespaces[id].is_restored = true;
    id
}

/// Strips the `null` that was generated for a `?`. The flag is true if there was one.
fn without_null(node: Node<'_>) -> (Node<'_>, bool) {
    let is_null =
        |branch: &Node<'_>| branch.entries().len() == 1 && branch.text_at("type") == Some("null");
    match node.items_at("anyOf").collect::<Vec<_>>()[..] {
        [value, null] if is_null(&null) => (value, true),
        _ => (
            node,
            node.is_set("x-nullable")
                || node
                    .items_at("type")
                    .any(|name| name.text() == Some("null")),
        ),
    }
}

impl<'d> Converter<'d> {
    fn reserve_named(&mut self, namespace: &str, name: &str, at: Node<'d>) -> DefId {
        let destination = (
            self::namespace(&mut self.model, namespace),
            Placement::Fixed,
        );
        self.model.define(
            legal(name, words::type_name),
            Origin::Declared {
                qualifiers: Vec::new(),
            },
            destination,
            at.span(),
        )
    }

    /// Reserves a definition under its original name and namespace, if the schema records them.
    pub(super) fn reserve_restored(&mut self, node: Node<'d>) -> Option<DefId> {
        let name = self
            .generated
            .contains(node)
            .then(|| node.text_at("x-stone-name"))??;
        Some(self.reserve_named(node.text_at("x-stone-namespace")?, name, node))
    }

    /// The definition of the type `name`. If the document does not define it, it is built from
    /// `shape`.
    fn restored(&mut self, name: &str, shape: SchemaSet<'d>) -> DefId {
        let key = (shape.nodes[0].span().file, name.to_owned());
        if let Some(node) = self.generated.definitions.get(&key).copied() {
            return self.definition(node, name);
        }
        if let Some(id) = self.generated.implied.get(&key) {
            return *id;
        }
        let (namespace, name) = name.split_once('.').unwrap_or(("api", name));
        let id = self.reserve_named(namespace, name, shape.nodes[0]);
        self.enqueue(
            id,
            self.generated
                .stand_ins
                .get(&key)
                .copied()
                .map_or(shape, SchemaSet::of),
        );
        self.generated.implied.insert(key, id);
        id
    }

    /// The named type that `node` is an inline copy of, such as a union in a parameter.
    pub(super) fn restore_inlined(&mut self, node: Node<'d>) -> Option<DefId> {
        let name = self
            .generated
            .contains(node)
            .then(|| inlined_type(node))??;
        Some(self.restored(name, SchemaSet::of(node)))
    }

    /// Builds the body of a definition from its `x-stone-*` keys. Returns false if it should be
    /// converted like any other schema, as an alias of a list is.
    pub(super) fn restore(&mut self, id: DefId, schema_set: &SchemaSet<'d>) -> bool {
        let Some(&node) = schema_set
            .nodes
            .first()
            .filter(|node| self.generated.contains(**node))
        else {
            return false;
        };
        let is_definition = self.known.get(schema_set) == Some(&id);
        if !self.model.defs[id].is_fixed() || (is_definition && !node.has("x-stone-name")) {
            return false;
        }
        if is_definition {
            let def = &mut self.model.defs[id];
            let default_keys = [
                format!("{}.{}", self.model.namespaces[def.namespace].name, def.name),
                def.name.clone(),
            ];
            if !node.key().is_empty() && !default_keys.iter().any(|key| key == node.key()) {
                def.notes.annotate("schema.Name", [node.key().into()]);
            }
        }
        let body = match (schema_set.removed_key, without_null(node).0) {
            _ if is_definition && node.text_at("x-stone-kind") == Some("alias") => {
                self.restore_alias(id, node)
            }
            (Some(key), _) => Some(Body::Struct(self.restore_struct(id, node, Some(key)))),
            (None, shape) if node.text_at("x-stone-form") == Some("choice") => {
                Some(self.restore_choice(id, node, shape))
            }
            (None, shape) if let Some(parent) = self.restore_subtypes(id, node, shape) => {
                Some(Body::Struct(parent))
            }
            (None, shape) if node.has("x-stone-closed") => {
                Some(Body::Union(self.restore_union(id, node, shape)))
            }
            (None, shape) if shape.text_at("type").is_none_or(|ty| ty == "object") => {
                Some(Body::Struct(self.restore_struct(id, node, None)))
            }
            _ => None,
        };
        let Some(body) = body else { return false };
        let def = &mut self.model.defs[id];
        if !matches!(body, Body::Alias(_)) && schema_set.removed_key.is_none() {
            def.samples = samples_of(node);
        }
        def.body = body;
        true
    }

    /// Restores an alias, unless its schema can be converted like any other. That of a named type
    /// repeats the target's doc and annotations, so those are removed.
    fn restore_alias(&mut self, id: DefId, node: Node<'d>) -> Option<Body<'d>> {
        if node.text_at("x-stone-type") == Some("Void") {
            return Some(Body::Alias(Ty::Void));
        }
        let is_defined = |name: &&str| {
            self.generated
                .definitions
                .contains_key(&(node.span().file, (*name).to_owned()))
        };
        let as_written = |target: Ty| match without_null(node).1 {
            true => Body::Alias(target.or_null()),
            false => Body::Alias(target),
        };
        let next_alias = node.text_at("x-stone-target").filter(is_defined);
        let Some(name) = next_alias.or(inlined_type(node)) else {
            let hint = NameHint {
                enclosing: id,
                word: "",
                role: Role::Member,
            };
            let Typed { ty, notes } = self.restore_scalar(node, hint)?;
            self.model.defs[id].notes.merge_from(notes);
            return Some(as_written(ty));
        };
        let (mut own, mut inherited) = (
            std::mem::take(&mut self.model.defs[id].notes),
            Notes::default(),
        );
        restore_rules(node, &mut own);
        if let Some(target) = self
            .generated
            .find(name, node)
            .filter(|target| target.text_at("x-stone-kind").is_some())
        {
            if target != node {
                inherited = describe(&mut self.model, target);
            }
            restore_rules(target, &mut inherited);
        }
        own.annotations
            .retain(|annotation| !inherited.annotations.contains(annotation));
        if own.doc == inherited.doc {
            own.doc.clear();
        }
        self.model.defs[id].notes = own;
        let target = Ty::Named(self.restored(name, SchemaSet::of(node)));
        Some(as_written(target))
    }
}
