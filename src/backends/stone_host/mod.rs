//! What `stonec stone` hands to its Python host: the saved IR of a spec that stone's backends can
//! represent, and the host's own source.

mod docs;
mod refuse;
mod translate;

use super::{Failure, ir};
use crate::diagnostics;
use crate::ir::saved::Origins;
use crate::ir::{Api, Selection, UUID};
use crate::parser::ast;
use crate::source::Sources;

macro_rules! modules {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../python/stonec/", $name, ".py")))),*]
    };
}

/// The modules of the Python package `stonec`, which is the host.
pub(crate) const MODULES: [(&str, &str); 8] = modules![
    "__init__",
    "_cli",
    "_compiler",
    "_examples",
    "_frontend",
    "_generator",
    "_installed",
    "_syntax"
];

/// Names each file by its index among the inputs, because the paths that a caller gives need not
/// differ.
pub(crate) fn origins(sources: &Sources, trees: &[ast::File<'_>]) -> Origins {
    Origins::of_trees(sources, trees, (0..).map(|index: usize| index.to_string()))
}

/// The JSON that the host reads. It rewrites `api` in the types that stone has.
pub(crate) fn input(api: &mut Api, origins: &Origins) -> Result<Vec<u8>, Failure> {
    let mut errors = refuse::unsupported(api);
    if !errors.is_empty() {
        diagnostics::sort(&mut errors);
        return Err(errors.into());
    }
    docs::rewrite_references(api);
    translate::to_stones_types(api);
    let document = ir::document(api, &Selection::default(), origins, ir::Form::Compact)?;
    let head = format!(
        "{{\"uuid_pattern\": {}, \"ir\": ",
        serde_json::Value::from(UUID)
    );
    Ok([head.as_bytes(), &document, b"}"].concat())
}
