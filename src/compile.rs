//! Runs the front end: parses source files, lowers them to a checked `Api`, and collects the
//! diagnostics.

use crate::diagnostics::{self, Diagnostic};
use crate::ir::saved::Saved;
use crate::ir::{self, Api, Mention};
use crate::parser::{self, ast};
use crate::source::{FileKind, SourceFile, Sources};
use crate::support::threads;
use crate::wire;

/// The result of compiling a spec, with or without errors.
pub(crate) struct Compilation {
    /// The input files, followed by the built-in namespaces.
    pub sources: Sources,
    /// The compiler's errors and warnings, sorted by file and position. Lints are not included.
    pub diagnostics: Vec<Diagnostic>,
    partial: Api,
}

impl Compilation {
    /// The checked model, or `None` if the spec has errors.
    pub(crate) fn api(&self) -> Option<&Api> {
        (!self.diagnostics.iter().any(Diagnostic::is_error)).then_some(&self.partial)
    }

    /// Like [`Self::api`], for a caller that rewrites the model.
    pub(crate) fn api_mut(&mut self) -> Option<&mut Api> {
        self.api().is_some().then_some(&mut self.partial)
    }

    /// The sources, the diagnostics, and the checked model if the spec has no errors.
    pub(crate) fn into_parts(self) -> (Sources, Vec<Diagnostic>, Option<Api>) {
        let is_valid = self.api().is_some();
        (
            self.sources,
            self.diagnostics,
            is_valid.then_some(self.partial),
        )
    }

    /// The model even if the spec has errors. It may then contain `Type::Unresolved` and lack
    /// members.
    pub(crate) fn partial(&self) -> &Api {
        &self.partial
    }
}

/// Compiles specs and saved IR files together with the built-in namespaces.
pub(crate) fn compile(files: impl IntoIterator<Item = SourceFile>) -> Compilation {
    compile_recording(files, None)
}

/// Like [`compile`], but also fills `mentions`, if given, with every occurrence of a name and what
/// it refers to.
pub(crate) fn compile_recording(
    files: impl IntoIterator<Item = SourceFile>,
    mentions: Option<&mut Vec<Mention>>,
) -> Compilation {
    run(files, mentions, None)
}

/// A function that reads the syntax trees, which a `Compilation` does not keep.
type TreeReader<'r> = dyn FnMut(&Sources, &[ast::File<'_>]) + Send + 'r;

/// Like [`compile`], but if the files have no syntax errors, also runs `reader` beside lowering.
pub(crate) fn compile_reading(
    files: impl IntoIterator<Item = SourceFile>,
    reader: &mut TreeReader<'_>,
) -> Compilation {
    run(files, None, Some(reader))
}

fn run(
    files: impl IntoIterator<Item = SourceFile>,
    mentions: Option<&mut Vec<Mention>>,
    reader: Option<&mut TreeReader<'_>>,
) -> Compilation {
    let mut sources = Sources::default();
    for file in files.into_iter().chain(ir::builtin::files()) {
        sources.add(file);
    }
    let mut diagnostics: Vec<Diagnostic> = sources
        .iter()
        .filter_map(|(id, file)| Diagnostic::for_flaw(id, file))
        .collect();
    let partial = threads::with_deep_stack(|| build(&sources, &mut diagnostics, mentions, reader));
    diagnostics::sort(&mut diagnostics);
    Compilation {
        sources,
        diagnostics,
        partial,
    }
}

fn build(
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
    mentions: Option<&mut Vec<Mention>>,
    reader: Option<&mut TreeReader<'_>>,
) -> Api {
    let texts = |saved: bool| {
        let wanted = sources
            .iter()
            .filter(move |(_, file)| (file.kind == FileKind::SavedIr) == saved);
        wanted.map(|(id, file)| (id, file.text.as_str()))
    };
    let mut load_errors = Vec::new();
    let saved: Vec<Saved<'_>> = texts(true)
        .filter_map(|(id, text)| {
            Saved::read(id, text)
                .map_err(|error| load_errors.push(*error))
                .ok()
        })
        .collect();
    let mut trees: Vec<_> = saved
        .iter()
        .map(|saved| saved.to_syntax(&mut load_errors))
        .collect();
    if !load_errors.is_empty() {
        diagnostics.extend(
            load_errors
                .into_iter()
                .filter(|error| sources[error.span.file].flaw.is_none()),
        );
        return Api::default();
    }
    trees.extend(parser::parse(
        &texts(false).collect::<Vec<_>>(),
        diagnostics,
    ));
    trees.sort_by_key(|tree| tree.id);
    if diagnostics.iter().any(Diagnostic::is_conflict) {
        // Both sides of the conflict were read, so most other errors would be false.
        return ir::lower(sources, &trees, &mut Vec::new(), mentions);
    }
    let reader = reader.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    let lower = || {
        let api = ir::lower(sources, &trees, diagnostics, mentions);
        wire::check(&api, diagnostics);
        api
    };
    match reader {
        Some(read) => threads::beside(true, || read(sources, &trees), lower).0,
        None => lower(),
    }
}
