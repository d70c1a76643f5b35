//! From files and texts to a checked spec.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::model::Namespace;
use super::{Diagnostic, Error, Output, Target};
use crate::compile::compile;
use crate::source::{FileKind, SourceFile, Sources};
use crate::{disk, ir};

/// The files and texts of one spec, yet to be read.
///
/// ```
/// let api = stonec::Specs::new()
///     .path("specs")
///     .text("staff.stone", "namespace staff\nimport catalog\nalias Pick = catalog.Book\n")
///     .compile()?;
/// assert!(api.namespace("catalog").is_some() && api.namespace("staff").is_some());
/// # Ok::<(), stonec::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Specs {
    paths: Vec<PathBuf>,
    texts: Vec<(String, String)>,
}

impl Specs {
    /// Starts with nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a `.stone` file, a folder of them (searched recursively), or a saved IR.
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.paths.push(path.as_ref().to_owned());
        self
    }

    /// Adds the text of a spec, or of a saved IR if `name` ends in `.json`. Diagnostics call it `name`.
    ///
    /// Texts come after all files, which decides the order in which patches apply.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.texts.push((name.into(), text.into()));
        self
    }

    /// Reads and checks all of it.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or with every fault that the spec has.
    ///
    /// ```
    /// let error = stonec::Specs::new().text("a.stone", "namespace a\nalias Id = Strng\n").compile().unwrap_err();
    /// let first = &error.diagnostics()[0];
    /// assert_eq!((first.code(), first.line(), first.column()), ("unknown-type", 2, 12));
    /// assert_eq!(first.help(), Some("did you mean `String`?"));
    /// ```
    pub fn compile(&self) -> Result<Api, Error> {
        let paths = disk::find_files(&self.paths).map_err(Error::other)?;
        let mut files = disk::read_specs(&paths).map_err(Error::other)?;
        files.extend(self.texts.iter().map(|(name, text)| {
            let is_saved = disk::has_extension(Path::new(name), "json");
            SourceFile::new(
                name,
                if is_saved {
                    FileKind::SavedIr
                } else {
                    FileKind::Spec
                },
                text.as_bytes(),
            )
        }));
        if files.is_empty() {
            return Err(Error::other(
                "there is nothing to compile; add a `path` or a `text`",
            ));
        }
        let (sources, diagnostics, checked) = compile(files).into_parts();
        let sources = Arc::new(sources);
        let diagnostics = Diagnostic::all(&sources, diagnostics);
        match checked {
            Some(ir) => Ok(Api {
                ir,
                sources,
                warnings: diagnostics,
            }),
            None => Err(Error::located(diagnostics)),
        }
    }
}

/// A spec without errors, to walk and to generate from.
///
/// It holds all of the spec: what a [`Target`] would leave out, such as `Omitted` fields, is here.
///
/// ```
/// use stonec::model::Type;
///
/// let spec = "namespace pets\n\nstruct Pet\n    age UInt32(max_value=200)\n";
/// let api = stonec::Specs::new().text("pets.stone", spec).compile()?;
/// let pet = api.namespace("pets").unwrap().structs().next().unwrap();
/// let age = pet.fields().next().unwrap();
/// assert_eq!((pet.name(), age.name()), ("Pet", "age"));
/// assert!(matches!(age.ty(), Type::UInt32(bounds) if bounds.max == Some(200)));
/// # Ok::<(), stonec::Error>(())
/// ```
pub struct Api {
    ir: ir::Api,
    sources: Arc<Sources>,
    warnings: Vec<Diagnostic>,
}

impl Api {
    /// The compiler's warnings, in reading order. Lints belong to `stonec check`, and are not among them.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The spec's namespaces but `stone_cfg`, sorted by name.
    pub fn namespaces(&self) -> impl Iterator<Item = Namespace<'_>> {
        self.ir
            .order
            .iter()
            .map(|&id| Namespace { api: &self.ir, id })
    }

    /// The one of [`namespaces`](Self::namespaces) with this name.
    pub fn namespace(&self, name: &str) -> Option<Namespace<'_>> {
        self.ir
            .find_namespace(name)
            .map(|id| Namespace { api: &self.ir, id })
    }

    /// Makes a target's files in memory. They are those that `stonec generate` would write.
    ///
    /// # Errors
    ///
    /// If the backend, an option or a route is unknown, a template is at fault, or the target cannot hold the spec.
    pub fn generate(&self, target: &Target) -> Result<Output, Error> {
        target.generate(&self.ir, &self.sources)
    }
}

impl fmt::Debug for Api {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Api")
            .field(&self.namespaces().collect::<Vec<_>>())
            .finish()
    }
}
