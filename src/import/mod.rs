//! `stonec import`: JSON Schema and OpenAPI to Stone. `docs/import.md` says what becomes of what.
//!
//! `library` reads the documents. `schemas`, `operations` and `own` build a `model`, in which nothing has its final
//! name or place yet. `finish` settles those, and `write` makes the text, which is compiled before anyone sees it.

mod dialect;
mod document;
mod finish;
mod library;
mod model;
mod notes;
mod operations;
mod own;
mod pattern;
mod schemas;
mod words;
mod write;

use std::path::{Path, PathBuf};

use self::library::Library;
use self::model::{Model, Placing};
use self::schemas::Converter;
use crate::compile::compile;
use crate::diagnostics::{self, Code, Diagnostic};
use crate::source::{FileKind, SourceFile, Sources, Span};
use crate::support::text::clip;
use crate::support::threads;

pub struct Input {
    pub file: SourceFile,
    /// Where its relative `$ref`s start. Two inputs with one location are one.
    pub location: PathBuf,
}

/// Why a file that a `$ref` names is not read.
pub enum Refusal {
    Outside,
    Unreadable(String),
}

/// Reads a file that a `$ref` names.
pub type Loader<'l> = &'l mut dyn FnMut(&Path) -> Result<Input, Refusal>;

pub struct Imported {
    /// The documents, which the diagnostics point into.
    pub sources: Sources,
    /// In reading order.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if there is an error.
    pub spec: Option<Spec>,
}

/// Formatted Stone that compiles.
pub struct Spec {
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    pub types: usize,
    pub routes: usize,
}

/// Touches no file: whatever it needs besides `inputs`, it asks `loader` for.
pub fn import(inputs: Vec<Input>, loader: Loader<'_>) -> Imported {
    let (mut sources, mut found) = (Sources::default(), Vec::new());
    let spec = threads::with_deep_stack(|| {
        let library = Library::load(inputs, loader, &mut sources, &mut found);
        let mut model =
            (!found.iter().any(Diagnostic::is_error)).then(|| convert(&library, &mut found))??;
        finish::finish(&mut model, library.tree.effort(), &mut found);
        let start = library.tree.node(library.files.first()?.1.root).place();
        checked(&mut model, start, &mut found)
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

fn convert<'d>(library: &'d Library, found: &mut Vec<Diagnostic>) -> Option<Model<'d>> {
    let mut converter = Converter::new(library);
    let inputs = || library.files.iter().filter(|(id, file)| file.input == **id);
    converter.own = own::Index::of(library);
    for (id, file) in inputs() {
        let root = library.tree.node(file.root);
        let home = match file.dialect.is_openapi() {
            true => (
                converter
                    .model
                    .namespace(&operations::api_name(root, &file.location)),
                Placing::ByUse,
            ),
            false => converter.home(root),
        };
        converter.homes.insert(*id, home);
    }
    for (_, file) in inputs() {
        let root = library.tree.node(file.root);
        if !file.dialect.is_openapi() && !converter.own.is_mere_list(root) {
            converter.declare_root(root);
        }
    }
    for (_, file) in inputs() {
        library::definitions(library.tree.node(file.root))
            .for_each(|schema| converter.declare(schema));
    }
    converter.catch_up();
    let apis = inputs().filter(|(_, file)| file.dialect.is_openapi());
    operations::convert(
        &mut converter,
        apis.map(|(_, file)| library.tree.node(file.root)),
    );
    converter.catch_up();
    let has_errors = !converter.errors.is_empty();
    found.append(&mut converter.errors);
    (!has_errors).then_some(converter.model)
}

/// The text, once it has compiled. `start` is where a fault that has no better place is reported.
fn checked(model: &mut Model<'_>, start: Span, found: &mut Vec<Diagnostic>) -> Option<Spec> {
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
        let message = format!("all examples are left out: {}", error.message);
        found.push(Diagnostic::new(Code::IgnoredKeyword, start, message));
        return checked(model, start, found);
    }
    let file = &compilation.sources[error.span.file];
    let line = file.text[file.line_range(file.line_index(error.span.start as usize))].trim();
    let code = if error.code == Code::LimitExceeded {
        error.code
    } else {
        Code::BadDocument
    };
    let message = format!("this gives Stone that does not compile: {}", error.message);
    let help = format!(
        "it would be `{}` in `{}`; if the document has `x-stone-*` keys that were edited, remove them",
        clip(line),
        file.name
    );
    found.push(Diagnostic::new(code, start, message).help(help));
    None
}
