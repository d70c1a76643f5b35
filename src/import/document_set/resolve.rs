//! Finds the target of a `$ref`: by `$id`, anchor, JSON pointer or relative path.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::{DocumentSet, LoadFailure, LoadedFile, Scope};
use crate::diagnostics::{Code, Diagnostic, Suggester};
use crate::import::LoadError;
use crate::import::document::Node;
use crate::support::text::{clip, one_of};
use crate::support::uri;

impl DocumentSet {
    /// Finds the target of `reference`, which is the string under a `$ref` key.
    pub(crate) fn resolve(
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
                .get(&(Some(reference.span().file), address.clone()));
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
        let unresolved = |help: String| {
            let message = format!("cannot resolve `{}`", clip(text));
            Box::new(Diagnostic::new(Code::BadReference, reference.span(), message).help(help))
        };
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        if !fragment.is_empty() && !fragment.starts_with('/') {
            let anchor =
                declared(format!("{}#{fragment}", scope.base)).map(|id| self.tree.node(id));
            return anchor.ok_or_else(|| {
                unresolved("no schema has this anchor; a JSON pointer starts with `#/`".to_owned())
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
                        unresolved(match near.is_empty() {
                            true => {
                                format!("the pointer's segment `{}` does not exist", clip(&step))
                            }
                            false => format!("did you mean {}?", one_of(near)),
                        })
                    })
            })
    }

    /// The loaded file that `address` names, or the error that explains why there is none.
    fn other_file(
        &self,
        reference: Node<'_>,
        scope: &Scope,
        address: &str,
    ) -> Result<&LoadedFile, Box<Diagnostic>> {
        let error = |code: Code, problem: &str, help: &str| {
            let message = format!("`{}` {problem}", clip(address));
            Err(Box::new(
                Diagnostic::new(code, reference.span(), message).help(help),
            ))
        };
        let outside = || {
            let help = "copy the file into that folder, or also pass a file from the outer \
                        folder as an input";
            error(Code::BadReference, "is outside the input's folder", help)
        };
        match self
            .file(reference)
            .referenced_path(scope, address)
            .and_then(|path| self.by_location.get(&path))
        {
            Some(Ok(id)) => Ok(&self.files[id]),
            Some(Err(LoadFailure::Invalid(error))) => Err(error.clone()),
            Some(Err(LoadFailure::NotRead(LoadError::Outside))) => outside(),
            Some(Err(LoadFailure::NotRead(LoadError::Unreadable(reason)))) => error(
                Code::BadReference,
                &format!("cannot be loaded: {reason}"),
                "a relative `$ref` starts from the folder of the file that contains it",
            ),
            None if address.starts_with("file:") => outside(),
            None => error(
                Code::RemoteReference,
                "is remote, and stonec never fetches anything",
                "save it next to the input and refer to that file; or, if this is its `$id`, \
                 also pass it as an input",
            ),
        }
    }
}

impl LoadedFile {
    /// The path that a relative reference names. The root's `$id` is taken to mean this file, so a
    /// nested `$id` can move the base into a subfolder.
    pub(super) fn referenced_path(&self, scope: &Scope, address: &str) -> Option<PathBuf> {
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

/// Resolves a relative reference against the file at `from`, without using the file system.
fn local_path(from: &Path, address: &str) -> Option<PathBuf> {
    if address.is_empty() || uri::has_scheme(address) {
        return None;
    }
    let relative = percent_decode_str(address).decode_utf8_lossy();
    // On Windows, two slashes of either kind start a network path, and merely checking that path
    // would contact the host.
    if matches!(relative.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..]) {
        return None;
    }
    Some(uri::tidy(&from.parent()?.join(&*relative)))
}
