//! A user's templates as texts, and the errors that point into them.

use std::collections::BTreeMap;

use crate::diagnostics::Diagnostic;
use crate::source::Sources;

#[derive(Clone, Default)]
pub struct Folder {
    /// As messages show it.
    pub path: String,
    /// Texts by their paths inside the folder, with `/` between the parts.
    pub files: BTreeMap<String, String>,
}

/// Errors in templates or in a manifest, with the files that they point at.
#[derive(Default)]
pub struct Faults {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}
