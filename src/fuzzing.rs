//! The bodies of the fuzz targets in `fuzz/`. Each panics if the property that it checks is
//! violated. This module is not part of the public API.

use std::hint::black_box;
use std::sync::LazyLock;

use crate::backends::{BACKENDS, Backend, Generator, Output};
use crate::compile::{Compilation, compile};
use crate::diagnostics::{self, Code, Diagnostic};
use crate::formats::pattern::{Dialect, Pattern};
use crate::import::{self, Input, LoadError};
use crate::ir::{Filter, Selection};
use crate::source::{FileKind, SourceFile, Sources};
use crate::support::threads;
use crate::{format, lint};

/// Compiles and lints the input. If it has no errors, runs one backend and checks that the saved IR
/// round-trips.
pub fn spec(input: &[u8]) {
    exercise(&compile_one(FileKind::Spec, input), input.len());
}

/// Like `spec`, but the input is a saved IR.
pub fn saved_ir(input: &[u8]) {
    exercise(&compile_one(FileKind::SavedIr, input), input.len());
}

/// Checks that formatting is idempotent and does not change the IR.
pub fn formatter(input: &[u8]) {
    let formatted = |bytes: &[u8]| {
        let mut sources = Sources::default();
        let id = sources.add(SourceFile::new("a.stone", FileKind::Spec, bytes));
        format::format(id, &sources[id]).ok()
    };
    let Some(once) = formatted(input) else { return };
    assert_eq!(formatted(once.as_bytes()).as_ref(), Some(&once));
    let [before, after] = [input, once.as_bytes()]
        .map(|text| saved(&compile_one(FileKind::Spec, text), &["sources=false"]));
    assert!(before == after, "the IR changed:\n{once}");
}

/// Translates and matches a pattern. The first line of the input is the pattern, and the rest is
/// the text to match.
pub fn pattern(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let (source, text) = input.split_once('\n').unwrap_or((&input, ""));
    threads::with_deep_stack(|| {
        let Ok(pattern) = Pattern::new(source) else {
            return;
        };
        for dialect in [
            Dialect::Ecma,
            Dialect::OpenApi2,
            Dialect::OpenApi3,
            Dialect::Python,
            Dialect::Go,
            Dialect::Java,
            Dialect::DotNet,
        ] {
            drop(black_box((
                pattern.anchored(dialect),
                pattern.searching(dialect),
            )));
        }
        if let (Ok(true), Ok(false)) = (pattern.matches(text), pattern.matches_prefix(text)) {
            panic!("the whole text matches, but no prefix of it");
        }
        black_box(pattern.sample(0..=100, text.len()));
    });
}

/// Parses and evaluates the input as a `--filter-by-route-attr` expression.
pub fn filter(input: &[u8]) {
    const CONFIG: &str = "namespace stone_cfg\nstruct Route\n    a String?\n    \
                          b Int64 = 1\n    c Boolean?\n    d Float64?\n";
    const ROUTES: &str =
        "namespace a\nroute r (Void, Void, Void)\n    attrs\n        a = \"x\"\n        d = 1.5\n";
    static SPEC: LazyLock<Compilation> = LazyLock::new(|| {
        compile([CONFIG, ROUTES].map(|text| SourceFile::new("a.stone", FileKind::Spec, text)))
    });
    let api = SPEC.api().expect("the spec is valid");
    if let Ok(filter) = Filter::parse(&String::from_utf8_lossy(input)) {
        black_box((
            filter.unknown_name(api),
            api.sorted_routes().all(|route| filter.matches(api, route)),
        ));
    }
}

/// Checks that an imported document compiles, unless it has `x-stone-*` keys, which can describe an
/// invalid spec.
pub fn importer(input: &[u8]) {
    let file = SourceFile::new("a", FileKind::Data, input);
    let imported = import::import(
        vec![Input {
            file,
            location: "/a".into(),
        }],
        &mut |_| Err(LoadError::Outside),
    );
    show(&imported.sources, &imported.diagnostics);
    let is_ours = imported
        .sources
        .iter()
        .any(|(_, file)| file.text.contains("x-stone-"));
    let is_compile_failure = |found: &&Diagnostic| {
        found.code == Code::BadDocument && found.message.contains("does not compile")
    };
    assert_eq!(
        imported
            .diagnostics
            .iter()
            .find(is_compile_failure)
            .filter(|_| !is_ours),
        None
    );
}

fn compile_one(kind: FileKind, bytes: &[u8]) -> Compilation {
    compile([SourceFile::new("a", kind, bytes)])
}

fn exercise(compilation: &Compilation, choice: usize) {
    show(
        &compilation.sources,
        &lint::run(compilation, &lint::Levels::default()),
    );
    let Some(text) = saved(compilation, &[]) else {
        return;
    };
    drop(black_box(generate(
        &BACKENDS[choice % BACKENDS.len()],
        &[],
        compilation,
    )));
    let again = compile_one(FileKind::SavedIr, &text);
    assert!(
        saved(&again, &[]) == Some(text),
        "a saved IR does not load as it was: {:?}",
        again.diagnostics
    );
}

fn show(sources: &Sources, found: &[Diagnostic]) {
    let mut text = codespan_reporting::term::termcolor::NoColor::new(Vec::new());
    for diagnostic in found {
        diagnostics::write_human(&mut text, sources, diagnostic)
            .expect("a diagnostic has a valid span");
    }
}

fn generate(
    backend: &'static Backend,
    options: &[&str],
    compilation: &Compilation,
) -> Option<Output> {
    Some(
        Generator::built_in(backend, options, None)
            .ok()?
            .generate(
                compilation.api()?,
                &compilation.sources,
                &Selection::default(),
            )
            .ok()?
            .output,
    )
}

/// The saved IR, or `None` if the spec has errors.
fn saved(compilation: &Compilation, options: &[&str]) -> Option<Vec<u8>> {
    compilation.api()?;
    match Backend::named("ir")
        .ok()
        .and_then(|backend| generate(backend, options, compilation))
    {
        Some(Output::Document(file)) => Some(file.pieces.concat()),
        _ => panic!("a valid spec cannot be saved"),
    }
}
