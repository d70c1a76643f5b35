//! The inputs and the files that they refer to, and where each `$ref` leads.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::Dialect;
use super::document::{Node, NodeId, Tree};
use super::{Input, Loader, Refusal};
use crate::diagnostics::{Code, Diagnostic, Suggester};
use crate::source::{FileId, Sources};
use crate::support::text::{clip, one_of};
use crate::support::uri;

pub struct File {
    pub root: NodeId,
    pub location: PathBuf,
    pub dialect: Dialect,
    /// The input that first led here, which an input is itself.
    pub input: FileId,
    scope: Scope,
}

/// The schema that `#` stands for, and the address that relative ones start from.
#[derive(Clone)]
struct Scope {
    resource: NodeId,
    base: Rc<str>,
}

/// Why a file cannot be used. It matters only once a reference to it is followed.
enum Unusable {
    Refused(Refusal),
    Broken(Box<Diagnostic>),
}

#[derive(Default)]
pub struct Library {
    pub tree: Tree,
    /// Inputs first.
    pub files: IndexMap<FileId, File, rustc_hash::FxBuildHasher>,
    by_location: FxHashMap<PathBuf, Result<FileId, Unusable>>,
    /// What `$id` and `$anchor` declare: in one file, and under `None` in any.
    addresses: FxHashMap<(Option<FileId>, String), NodeId>,
    /// The references that stand inside an inner `$id`.
    scopes: FxHashMap<NodeId, Scope>,
    /// The references whose own draft and whose file's disagree on what stands beside them.
    unlike_their_file: FxHashSet<NodeId>,
}

impl Library {
    pub fn load(
        inputs: Vec<Input>,
        loader: Loader<'_>,
        sources: &mut Sources,
        found: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut this = Self::default();
        for input in inputs {
            if !this.by_location.contains_key(&input.location) {
                let location = input.location.clone();
                if let Err(Unusable::Broken(error)) = this.add(input, None, sources, found) {
                    found.push((*error).clone());
                    this.by_location
                        .insert(location, Err(Unusable::Broken(error)));
                }
            }
        }
        let mut next = 0;
        while let Some((&id, _)) = this.files.get_index(next) {
            next += 1;
            for path in this.survey(id) {
                if this.by_location.contains_key(&path) {
                    continue;
                }
                let loaded = loader(&path)
                    .map_err(Unusable::Refused)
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
    ) -> Result<FileId, Unusable> {
        let id = sources.add(file);
        let root = self
            .tree
            .read(id, &sources[id], found)
            .map_err(Unusable::Broken)?;
        let (dialect, input) = match referrer.map(|referrer| &self.files[&referrer]) {
            Some(from) => (
                Dialect::declared(self.tree.node(root)).unwrap_or(from.dialect),
                from.input,
            ),
            None => (
                Dialect::of(self.tree.node(root)).map_err(Unusable::Broken)?,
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
            File {
                root,
                location,
                dialect,
                input,
                scope,
            },
        );
        Ok(id)
    }

    /// Records a file's addresses, and returns the files that it may refer to.
    fn survey(&mut self, id: FileId) -> Vec<PathBuf> {
        let Self {
            tree,
            files,
            addresses,
            scopes,
            unlike_their_file,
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
            Position::Schema,
        )];
        while let Some((node, mut scope, outer, position)) = pending.pop() {
            let chosen = file
                .dialect
                .chosen_by(node, node.id() == file.root)
                .filter(|_| position == Position::Schema);
            let draft = chosen.unwrap_or(outer);
            let reference = node
                .get("$ref")
                .filter(|reference| reference.text().is_some());
            let may_declare = position == Position::Schema
                && (reference.is_none() || draft.reads_beside_references());
            if draft.reads_beside_references() != file.dialect.reads_beside_references() {
                unlike_their_file.extend(reference.map(Node::id));
            }
            if let Some(keyword) = draft.id_keyword().filter(|_| may_declare) {
                let (address, fragment) =
                    uri::split_fragment(node.text_at(keyword).unwrap_or_default());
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
                        .and_then(|text| file.neighbour(&scope, uri::split_fragment(text).0)),
                );
                if scope.resource != file.root {
                    scopes.insert(reference.id(), scope.clone());
                }
            }
            let inner = node
                .entries()
                .chain(node.items())
                .filter(|child| child.spelling().is_none());
            let first = pending.len();
            pending
                .extend(inner.map(|child| (child, scope.clone(), draft, position.of(child.key()))));
            pending[first..].reverse();
        }
        paths
    }

    pub fn file(&self, node: Node<'_>) -> &File {
        &self.files[&node.place().file]
    }

    /// Whether the constraints beside `reference` count.
    pub fn reads_beside(&self, reference: Node<'_>) -> bool {
        self.file(reference).dialect.reads_beside_references()
            != self.unlike_their_file.contains(&reference.id())
    }

    /// `reference` is the text under a `$ref`.
    pub fn resolve(
        &self,
        reference: Node<'_>,
        suggester: &Suggester,
    ) -> Result<Node<'_>, Box<Diagnostic>> {
        let (text, file) = (reference.text().unwrap_or_default(), self.file(reference));
        let (address, fragment) = uri::split_fragment(text);
        let mut scope = self
            .scopes
            .get(&reference.id())
            .unwrap_or(&file.scope)
            .clone();
        let declared = |address: String| {
            let in_file = self
                .addresses
                .get(&(Some(reference.place().file), address.clone()));
            in_file
                .or_else(|| self.addresses.get(&(None, address)))
                .copied()
        };
        if !address.is_empty() {
            let base = uri::resolve(&scope.base, address);
            scope = match declared(base.clone()) {
                Some(resource) => Scope {
                    resource,
                    base: base.into(),
                },
                None => self.other_file(reference, &scope, address)?.scope.clone(),
            };
        }
        let nowhere = |help: String| {
            let message = format!("`{}` leads nowhere", clip(text));
            Box::new(Diagnostic::new(Code::BadReference, reference.place(), message).help(help))
        };
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        if !fragment.is_empty() && !fragment.starts_with('/') {
            let anchor =
                declared(format!("{}#{fragment}", scope.base)).map(|id| self.tree.node(id));
            return anchor.ok_or_else(|| {
                nowhere("no schema has this anchor; a pointer starts with `#/`".to_owned())
            });
        }
        fragment
            .split('/')
            .skip(1)
            .try_fold(self.tree.node(scope.resource), |node, step| {
                let step: std::borrow::Cow<'_, str> = if step.contains('~') {
                    step.replace("~1", "/").replace("~0", "~").into()
                } else {
                    step.into()
                };
                node.get(&step)
                    .or_else(|| node.item(step.parse().ok()?))
                    .ok_or_else(|| {
                        let near = suggester.nearest_in(
                            ("keys", node.id().index()),
                            &step,
                            node.entries().map(Node::key),
                        );
                        nowhere(match near.is_empty() {
                            true => format!("there is no `{}` at that point", clip(&step)),
                            false => format!("did you mean {}?", one_of(near)),
                        })
                    })
            })
    }

    fn other_file(
        &self,
        reference: Node<'_>,
        scope: &Scope,
        address: &str,
    ) -> Result<&File, Box<Diagnostic>> {
        let error = |code: Code, problem: &str, help: &str| {
            let message = format!("`{}` {problem}", clip(address));
            Err(Box::new(
                Diagnostic::new(code, reference.place(), message).help(help),
            ))
        };
        let outside = || {
            let help = "copy the file into that folder, or name a file of the outer folder as an input too";
            error(Code::BadReference, "leads out of the input's folder", help)
        };
        match self
            .file(reference)
            .neighbour(scope, address)
            .and_then(|path| self.by_location.get(&path))
        {
            Some(Ok(id)) => Ok(&self.files[id]),
            Some(Err(Unusable::Broken(error))) => Err(error.clone()),
            Some(Err(Unusable::Refused(Refusal::Outside))) => outside(),
            Some(Err(Unusable::Refused(Refusal::Unreadable(reason)))) => error(
                Code::BadReference,
                &format!("leads nowhere: {reason}"),
                "a relative `$ref` starts from the folder of the file that holds it",
            ),
            None if address.starts_with("file:") => outside(),
            None => error(
                Code::RemoteReference,
                "is remote, and stonec never fetches anything",
                "save it beside the input and refer to that file, or name it as an input too if this is its `$id`",
            ),
        }
    }
}

impl File {
    /// The file that a relative address means. The root's `$id` stands for this file, so an inner one can lead
    /// into a folder below it.
    fn neighbour(&self, scope: &Scope, address: &str) -> Option<PathBuf> {
        let beside = local_path(&self.location, address)?;
        let by_inner_id = || {
            let (folder, whole) = (
                self.scope.base.rsplit_once('/')?.0,
                uri::resolve(&scope.base, address),
            );
            local_path(
                &self.location,
                whole.strip_prefix(folder)?.strip_prefix('/')?,
            )
        };
        Some(
            (scope.resource != self.root)
                .then(by_inner_id)
                .flatten()
                .unwrap_or(beside),
        )
    }
}

/// What the keys of a map mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Schema,
    Names,
    Data,
}

impl Position {
    fn of(self, key: &str) -> Self {
        match (self, key) {
            (Self::Data, _)
            | (Self::Schema, "enum" | "const" | "default" | "example" | "examples") => Self::Data,
            (
                Self::Schema,
                "properties" | "patternProperties" | "dependencies" | "dependentSchemas",
            )
            | (
                Self::Schema,
                "$defs" | "definitions" | "schemas" | "responses" | "parameters" | "headers",
            )
            | (Self::Schema, "requestBodies" | "pathItems") => Self::Names,
            _ => Self::Schema,
        }
    }
}

/// Where a relative address leads from the file at `from`, without asking the file system.
fn local_path(from: &Path, address: &str) -> Option<PathBuf> {
    if address.is_empty() || uri::has_scheme(address) {
        return None;
    }
    let relative = percent_decode_str(address).decode_utf8_lossy();
    // To Windows, two slashes of either kind start a host's name, and a mere look at the path would call that host.
    if matches!(relative.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..]) {
        return None;
    }
    Some(uri::tidy(&from.parent()?.join(&*relative)))
}

/// The schemas that a document lists by name.
pub fn definitions(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let components = root
        .get("components")
        .into_iter()
        .flat_map(|components| components.entries_at("schemas"));
    let all = root
        .entries_at("$defs")
        .chain(root.entries_at("definitions"))
        .chain(components);
    all.filter(|schema| schema.is_map() || schema.flag().is_some())
}
