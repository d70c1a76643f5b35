//! `Specs`, which collects and compiles the input, and `Api`, the compiled result.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::model::Namespace;
use super::{Diagnostic, Error, Output, Target};
use crate::compile::compile;
use crate::source::{FileKind, SourceFile, Sources};
use crate::{disk, ir};

/// A builder that collects the files and strings to compile. Nothing is read until
/// [`compile`](Self::compile) is called.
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
    /// Creates a builder with no input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a `.stone` file, a folder of them (searched recursively), or a saved IR.
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.paths.push(path.as_ref().to_owned());
        self
    }

    /// Adds a spec from a string. `name` is its file name in diagnostics; if it ends in `.json`,
    /// the text is read as a saved IR.
    ///
    /// Strings are compiled after all files, which determines the order in which patches apply.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.texts.push((name.into(), text.into()));
        self
    }

    /// Reads and compiles all the input.
    ///
    /// # Errors
    ///
    /// Fails if there is no input, a file cannot be read, or the spec has errors.
    /// [`Error::diagnostics`] lists all the errors in the spec.
    ///
    /// ```
    /// let specs = stonec::Specs::new().text("a.stone", "namespace a\nalias Id = Strng\n");
    /// let error = specs.compile().unwrap_err();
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
                inputs: paths.iter().flat_map(std::path::absolute).collect(),
            }),
            None => Err(Error::located(diagnostics)),
        }
    }
}

/// A compiled, error-free spec, which you can inspect or generate code from.
///
/// It contains the whole spec, including parts that a [`Target`] would leave out, such as `Omitted`
/// fields.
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
    /// The files that were read, which no output may replace.
    inputs: Vec<PathBuf>,
}

impl Api {
    /// The compiler's warnings, in source order. Lints are not included: only `stonec check`
    /// reports them.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The spec's namespaces, except `stone_cfg`, sorted by name.
    pub fn namespaces(&self) -> impl Iterator<Item = Namespace<'_>> {
        self.ir
            .order
            .iter()
            .map(|&id| Namespace { api: &self.ir, id })
    }

    /// Looks up one of the [`namespaces`](Self::namespaces) by name.
    pub fn namespace(&self, name: &str) -> Option<Namespace<'_>> {
        self.ir
            .find_namespace(name)
            .map(|id| Namespace { api: &self.ir, id })
    }

    /// Generates a target's files in memory. They are the same files that `stonec generate` writes.
    ///
    /// # Errors
    ///
    /// Fails if the backend, an option or a route is unknown, a template has an error, or the
    /// backend cannot represent the spec.
    pub fn generate(&self, target: &Target) -> Result<Output, Error> {
        target.generate(&self.ir, &self.sources, &self.inputs)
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
