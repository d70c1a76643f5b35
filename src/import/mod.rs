//! `stonec import`: converts JSON Schema and OpenAPI to Stone. `docs/import.md` has the mapping.
//!
//! `document_set` loads the documents. `schemas`, `operations` and `restore` build a `model`, in
//! which names and namespaces are still provisional. `finish` makes them final, and `write` prints
//! the Stone. That text is compiled before it is returned, so a user never gets a spec with errors.

mod dialect;
mod document;
mod document_set;
mod finish;
mod model;
mod notes;
mod operations;
mod pattern;
mod restore;
mod schemas;
mod words;
mod write;

use std::path::{Path, PathBuf};

use self::document_set::DocumentSet;
use self::model::{Model, Placement};
use self::notes::Notes;
use self::schemas::Converter;
use crate::compile::compile;
use crate::diagnostics::{self, Code, Diagnostic};
use crate::source::{FileKind, SourceFile, Sources, Span};
use crate::support::text::clip;
use crate::support::threads;

/// A JSON or YAML document to import.
pub(crate) struct Input {
    pub file: SourceFile,
    /// The absolute path, which relative `$ref`s start from. Inputs with the same location are
    /// loaded once.
    pub location: PathBuf,
}

/// Why a file that a `$ref` names was not loaded.
pub(crate) enum LoadError {
    /// The file is outside the folders of the inputs.
    Outside,
    /// The file is missing or cannot be read, for the given reason.
    Unreadable(String),
}

/// Reads a file that a `$ref` names.
type Loader<'l> = &'l mut dyn FnMut(&Path) -> Result<Input, LoadError>;

/// The result of an import.
pub(crate) struct Imported {
    /// The documents, which the diagnostics point into.
    pub sources: Sources,
    /// Errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The Stone to write, or `None` if there is an error.
    pub spec: Option<Spec>,
}

/// Formatted Stone that compiles.
pub(crate) struct Spec {
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    pub types: usize,
    pub routes: usize,
}

/// Converts `inputs` to one spec. Other files that they refer to come from `loader`, so this
/// function never touches the file system.
pub(crate) fn import(inputs: Vec<Input>, loader: Loader<'_>) -> Imported {
    let (mut sources, mut found) = (Sources::default(), Vec::new());
    let spec = threads::with_deep_stack(|| {
        let documents = DocumentSet::load(inputs, loader, &mut sources, &mut found);
        let mut model = (!found.iter().any(Diagnostic::is_error))
            .then(|| convert(&documents, &mut found))??;
        note_unread(&documents, &sources, &found, &mut model);
        finish::finish(&mut model, documents.tree.step_limit(), &mut found);
        let start = documents.tree.node(documents.files.first()?.1.root).span();
        write_and_compile(&mut model, &documents, start, &mut found)
    });
    if spec.is_none() {
        found.retain(Diagnostic::is_error);
    }
    diagnostics::sort(&mut found);
    Imported {
        sources,
        diagnostics: found,
        spec,
    }
}

/// Builds the model from all documents, or returns `None` after an error.
fn convert<'d>(documents: &'d DocumentSet, found: &mut Vec<Diagnostic>) -> Option<Model<'d>> {
    let mut converter = Converter::new(documents);
    let inputs = || {
        documents
            .files
            .iter()
            .filter(|(id, file)| file.input == **id)
    };
    converter.generated = restore::GeneratedIndex::of(documents);
    for (id, file) in inputs() {
        let root = documents.tree.node(file.root);
        let destination = match file.dialect.is_openapi() {
            true => (
                converter
                    .model
                    .namespace(&operations::api_name(root, &file.location)),
                Placement::ByUse,
            ),
            false => converter.destination(root),
        };
        converter.destinations.insert(*id, destination);
    }
    for (_, file) in inputs() {
        let root = documents.tree.node(file.root);
        if !file.dialect.is_openapi() && !converter.generated.only_lists_definitions(root) {
            converter.declare_root(root);
        }
    }
    for (_, file) in inputs() {
        document_set::definitions(documents.tree.node(file.root))
            .for_each(|schema| converter.declare(schema));
    }
    converter.drain_queue();
    let apis = inputs().filter(|(_, file)| file.dialect.is_openapi());
    operations::convert(
        &mut converter,
        apis.map(|(_, file)| documents.tree.node(file.root)),
    );
    converter.drain_queue();
    restore::complete(&mut converter.model);
    let has_errors = !converter.errors.is_empty();
    found.append(&mut converter.errors);
    (!has_errors).then_some(converter.model)
}

/// Adds a comment for each part of the documents that was dropped before it had a place in the
/// model. `warnings` are the parser's.
fn note_unread(
    documents: &DocumentSet,
    sources: &Sources,
    warnings: &[Diagnostic],
    model: &mut Model<'_>,
) {
    let mut notes = Notes::default();
    for Diagnostic { span, message, .. } in warnings {
        let file = &sources[span.file];
        let name = file.name.rsplit('/').next().unwrap_or_default();
        let line = file.position(span.start).line;
        notes.add_comment(format!("In line {line} of `{name}`, {message}."));
    }
    for (_, file) in documents.files.iter().filter(|(id, it)| it.input == **id) {
        document_set::named_values(documents.tree.node(file.root))
            .filter(|value| !value.is_map() && value.as_bool().is_none())
            .for_each(|value| notes.warn_malformed(value, "a schema"));
    }
    if !notes.comments.is_empty() && !model.namespaces.is_empty() {
        model.api_notes.push((0, notes));
    }
}

/// Prints the model and checks that the text compiles. An error in that text is reported at the
/// definition or the operation that it was restored from, or else at `start`.
fn write_and_compile(
    model: &mut Model<'_>,
    documents: &DocumentSet,
    start: Span,
    found: &mut Vec<Diagnostic>,
) -> Option<Spec> {
    let files = write::files(model);
    let source =
        |(name, text): &(String, String)| SourceFile::new(name, FileKind::Spec, text.as_bytes());
    let compilation = compile(files.iter().map(source));
    let Some(error) = compilation
        .diagnostics
        .iter()
        .find(|found| found.is_error())
    else {
        let types = model.defs.iter().filter(|def| def.is_live).count();
        return Some(Spec {
            files,
            types,
            routes: model.routes.len(),
        });
    };
    if error.code == Code::LimitExceeded && !model.examples.is_empty() {
        model.examples.clear();
        model.defs.iter_mut().for_each(|def| def.examples.clear());
        let message = format!("all examples were dropped: {}", error.message);
        found.push(Diagnostic::new(Code::IgnoredKeyword, start, message));
        return write_and_compile(model, documents, start, found);
    }
    let file = &compilation.sources[error.span.file];
    let range = file.line_range(file.line_index(error.span.start as usize));
    let start = restore::origin_of(model, documents, &file.text[..range.end]).unwrap_or(start);
    let line = file.text[range].trim();
    let code = if error.code == Code::LimitExceeded {
        error.code
    } else {
        Code::BadDocument
    };
    let message = format!(
        "the Stone for this document does not compile: {}",
        error.message
    );
    let help = format!(
        "the error is in the line `{}` of `{}`; if the document's `x-stone-*` keys were edited, \
         remove them",
        clip(line),
        file.name
    );
    found.push(Diagnostic::new(code, start, message).help(help));
    None
}
