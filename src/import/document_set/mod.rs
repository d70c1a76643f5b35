//! Loads the inputs and every file that they refer to, and indexes their `$id`s and anchors.

mod resolve;

use std::path::PathBuf;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::Dialect;
use super::document::{Node, NodeId, Tree};
use super::{Input, LoadError, Loader};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Sources};
use crate::support::uri;

/// A parsed document.
pub(super) struct LoadedFile {
    pub root: NodeId,
    pub location: PathBuf,
    pub dialect: Dialect,
    /// The input that first led to this file. For an input, its own id.
    pub input: FileId,
    scope: Scope,
}

/// The context in which a `$ref` is resolved. Each `$id` starts a new one.
#[derive(Clone)]
struct Scope {
    /// The schema that `#` refers to.
    resource: NodeId,
    /// The URI that relative references start from.
    base: Rc<str>,
}

/// Why a file could not be loaded. It is reported only if a reference to the file is followed.
enum LoadFailure {
    NotRead(LoadError),
    Invalid(Box<Diagnostic>),
}

/// All the documents of one import.
#[derive(Default)]
pub(super) struct DocumentSet {
    pub tree: Tree,
    /// The files that loaded, inputs first.
    pub files: IndexMap<FileId, LoadedFile, rustc_hash::FxBuildHasher>,
    by_location: FxHashMap<PathBuf, Result<FileId, LoadFailure>>,
    /// The schema for each URI that `$id` or `$anchor` declares. Each is entered both under its
    /// file, which is searched first, and under `None`.
    addresses: FxHashMap<(Option<FileId>, String), NodeId>,
    /// The scope of each reference that is inside a nested `$id`.
    scopes: FxHashMap<NodeId, Scope>,
    /// The references whose draft differs from their file's on whether keywords next to a `$ref`
    /// apply.
    sibling_rule_exceptions: FxHashSet<NodeId>,
}

impl DocumentSet {
    /// Parses `inputs`, and then every file that they refer to, directly or not.
    pub(super) fn load(
        inputs: Vec<Input>,
        loader: Loader<'_>,
        sources: &mut Sources,
        found: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut this = Self::default();
        for input in inputs {
            if !this.by_location.contains_key(&input.location) {
                let location = input.location.clone();
                if let Err(LoadFailure::Invalid(error)) = this.add(input, None, sources, found) {
                    found.push((*error).clone());
                    this.by_location
                        .insert(location, Err(LoadFailure::Invalid(error)));
                }
            }
        }
        let mut next = 0;
        while let Some((&id, _)) = this.files.get_index(next) {
            next += 1;
            for path in this.index_file(id) {
                if this.by_location.contains_key(&path) {
                    continue;
                }
                let loaded =
                    loader(&path)
                        .map_err(LoadFailure::NotRead)
                        .and_then(|input| match this.by_location.get(&input.location) {
                            Some(Ok(known)) => Ok(*known),
                            _ => this.add(input, Some(id), sources, found),
                        });
                this.by_location.insert(path, loaded);
            }
        }
        this
    }

    fn add(
        &mut self,
        Input { file, location }: Input,
        referrer: Option<FileId>,
        sources: &mut Sources,
        found: &mut Vec<Diagnostic>,
    ) -> Result<FileId, LoadFailure> {
        let id = sources.add(file);
        let root = self
            .tree
            .read(id, &sources[id], found)
            .map_err(LoadFailure::Invalid)?;
        let (dialect, input) = match referrer.map(|referrer| &self.files[&referrer]) {
            Some(from) => (
                Dialect::declared(self.tree.node(root)).unwrap_or(from.dialect),
                from.input,
            ),
            None => (
                Dialect::of(self.tree.node(root)).map_err(LoadFailure::Invalid)?,
                id,
            ),
        };
        let scope = Scope {
            resource: root,
            base: uri::base_of_file(&location).into(),
        };
        self.by_location.insert(location.clone(), Ok(id));
        self.files.insert(
            id,
            LoadedFile {
                root,
                location,
                dialect,
                input,
                scope,
            },
        );
        Ok(id)
    }

    /// Records a file's `$id`s and anchors, and returns the paths of the files that it may refer
    /// to.
    fn index_file(&mut self, id: FileId) -> Vec<PathBuf> {
        let Self {
            tree,
            files,
            addresses,
            scopes,
            sibling_rule_exceptions,
            ..
        } = self;
        let file = &mut files[&id];
        let mut declare = |address: String, node: Node<'_>| {
            addresses
                .entry((None, address.clone()))
                .or_insert(node.id());
            addresses.entry((Some(id), address)).or_insert(node.id());
        };
        let mut paths = Vec::new();
        let mut pending = vec![(
            tree.node(file.root),
            file.scope.clone(),
            file.dialect,
            KeyMeaning::Schema,
        )];
        while let Some((node, mut scope, outer, meaning)) = pending.pop() {
            let chosen = file
                .dialect
                .chosen_by(node, node.id() == file.root)
                .filter(|_| meaning == KeyMeaning::Schema);
            let draft = chosen.unwrap_or(outer);
            let reference = node
                .get("$ref")
                .filter(|reference| reference.text().is_some());
            let may_declare = meaning == KeyMeaning::Schema
                && (reference.is_none() || draft.applies_ref_siblings());
            if draft.applies_ref_siblings() != file.dialect.applies_ref_siblings() {
                sibling_rule_exceptions.extend(reference.map(Node::id));
            }
            if let Some(keyword) = draft.id_keyword().filter(|_| may_declare) {
                // An OpenAPI document has its own URI in `$self`.
                let own = node
                    .text_at("$self")
                    .filter(|_| node.id() == file.root && file.dialect.is_openapi());
                let (address, fragment) =
                    uri::split_fragment(own.or(node.text_at(keyword)).unwrap_or_default());
                if !address.is_empty() {
                    scope = Scope {
                        resource: node.id(),
                        base: uri::resolve(&scope.base, address).into(),
                    };
                    declare(scope.base.to_string(), node);
                }
                let anchors = [
                    Some(fragment),
                    node.text_at("$anchor"),
                    node.text_at("$dynamicAnchor"),
                ];
                for anchor in anchors
                    .into_iter()
                    .flatten()
                    .filter(|anchor| !anchor.is_empty())
                {
                    declare(format!("{}#{anchor}", scope.base), node);
                }
            }
            if node.id() == file.root {
                file.scope = scope.clone();
            }
            let mapping = (node.key() == "mapping")
                .then(|| node.entries())
                .into_iter()
                .flatten();
            for reference in reference.into_iter().chain(mapping) {
                paths.extend(
                    reference
                        .text()
                        .and_then(|text| file.referenced_path(&scope, uri::split_fragment(text).0)),
                );
                if scope.resource != file.root {
                    scopes.insert(reference.id(), scope.clone());
                }
            }
            let inner = node
                .entries()
                .chain(node.items())
                .filter(|child| child.scalar_text().is_none());
            let first = pending.len();
            pending
                .extend(inner.map(|child| (child, scope.clone(), draft, meaning.of(child.key()))));
            pending[first..].reverse();
        }
        paths
    }

    /// The file that contains `node`.
    pub(super) fn file(&self, node: Node<'_>) -> &LoadedFile {
        &self.files[&node.span().file]
    }

    /// True if the constraints next to the `$ref` value `reference` apply.
    pub(super) fn applies_siblings_of(&self, reference: Node<'_>) -> bool {
        self.file(reference).dialect.applies_ref_siblings()
            != self.sibling_rule_exceptions.contains(&reference.id())
    }
}

/// What the keys of a map are, which decides whether an `$id` in it is a keyword.
#[derive(Clone, Copy, PartialEq, Eq)]
enum KeyMeaning {
    /// Keywords.
    Schema,
    /// Names that the author chose, as under `properties`.
    Names,
    /// Plain data, as under `default`.
    Data,
}

impl KeyMeaning {
    fn of(self, key: &str) -> Self {
        match (self, key) {
            (Self::Data, _)
            | (Self::Schema, "enum" | "const" | "default" | "example" | "examples" | "dataValue") => {
                Self::Data
            }
            (
                Self::Schema,
                "properties" | "patternProperties" | "dependencies" | "dependentSchemas",
            )
            | (
                Self::Schema,
                "$defs" | "definitions" | "schemas" | "responses" | "parameters" | "headers",
            )
            | (Self::Schema, "requestBodies" | "pathItems" | "mediaTypes") => Self::Names,
            _ => Self::Schema,
        }
    }
}

/// The named schemas of a document: those under `$defs`, `definitions` and `components.schemas`.
pub(super) fn definitions(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    named_values(root).filter(|schema| schema.is_map() || schema.as_bool().is_some())
}

/// Like `definitions`, with the values that are no schemas.
pub(super) fn named_values(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let components = root
        .get("components")
        .into_iter()
        .flat_map(|components| components.entries_at("schemas"));
    root.entries_at("$defs")
        .chain(root.entries_at("definitions"))
        .chain(components)
}
