//! Warnings about specs that compile, and the level of every warning. `docs/lints.md` describes them.

mod allow;
mod collisions;
mod deprecated;
mod imports;
mod infinite;
mod levels;
mod style;
mod timestamps;
mod unreached;

pub use levels::{Level, Levels, Selector};

use self::allow::Allowances;
use crate::compile::Compilation;
use crate::diagnostics::{self, Code, Diagnostic, Severity};
use crate::ir::{Api, Named, NamespaceId, Type};
use crate::source::{FileKind, Sources, Span};
use crate::support::threads;

type Rule = fn(&Api, &mut Vec<Diagnostic>);

/// On unless they are allowed. The slowest comes first, so that the others run beside it.
const DEFAULT_RULES: [(Code, Rule); 6] = [
    (Code::NameCollision, collisions::check),
    (Code::UnusedImport, imports::check),
    (Code::UnusedType, unreached::check),
    (Code::DeprecatedUse, deprecated::check),
    (Code::InfiniteType, infinite::check),
    (Code::BadTimeFormat, timestamps::check),
];

/// Off unless they are asked for.
const STYLE_RULES: [(Code, Rule); 2] = [
    (Code::NamingStyle, style::check_names),
    (Code::MissingDoc, style::check_docs),
];

/// All that there is to show for a spec, in reading order: the compiler's diagnostics and, if none
/// of those is an error, the lints'. Allowed warnings are left out, and denied ones are errors.
pub fn run(compilation: &Compilation, levels: &Levels) -> Vec<Diagnostic> {
    let sources = &compilation.sources;
    let mut lints = Vec::new();
    let allowances = Allowances::read(sources, &mut lints);
    if let Some(api) = compilation.api() {
        let wanted = DEFAULT_RULES
            .iter()
            .chain(&STYLE_RULES)
            .filter(|(code, _)| levels.of(*code) != Level::Allow);
        let found = threads::map(&wanted.collect::<Vec<_>>(), api.is_large(), |(_, rule)| {
            let mut found = Vec::new();
            rule(api, &mut found);
            found
        });
        lints.extend(found.into_iter().flatten());
    } else {
        lints.clear();
    }
    // Nobody can mend a built-in namespace or a saved IR.
    lints.retain(|lint| sources[lint.span.file].kind == FileKind::Spec);
    let mut shown = at_levels(
        compilation.diagnostics.iter().cloned().chain(lints),
        &allowances,
        levels,
    );
    diagnostics::sort(&mut shown);
    shown
}

/// A backend's warnings without those that are allowed. None becomes an error.
pub fn unless_allowed(
    mut warnings: Vec<Diagnostic>,
    sources: &Sources,
    levels: &Levels,
) -> Vec<Diagnostic> {
    if !warnings.is_empty() {
        let allowances = Allowances::read(sources, &mut Vec::new());
        warnings.retain(|warning| !is_allowed(warning, &allowances, levels));
    }
    warnings
}

/// Another tool's findings without the allowed warnings, and with the denied ones as errors.
pub fn with_levels(found: Vec<Diagnostic>, sources: &Sources, levels: &Levels) -> Vec<Diagnostic> {
    if found.is_empty() {
        found
    } else {
        at_levels(
            found.into_iter(),
            &Allowances::read(sources, &mut Vec::new()),
            levels,
        )
    }
}

fn at_levels(
    found: impl Iterator<Item = Diagnostic>,
    allowances: &Allowances,
    levels: &Levels,
) -> Vec<Diagnostic> {
    found
        .filter(|found| !is_allowed(found, allowances, levels))
        .map(|found| match levels.of(found.code) {
            Level::Deny => Diagnostic {
                severity: Severity::Error,
                ..found
            },
            _ => found,
        })
        .collect()
}

fn is_allowed(found: &Diagnostic, allowances: &Allowances, levels: &Levels) -> bool {
    !found.is_error() && (levels.of(found.code) == Level::Allow || allowances.cover(found))
}

/// Every type that is written for a field, a tag, a parameter, an alias or a route, with its place.
fn written_types(api: &Api) -> impl Iterator<Item = (&Type, Span)> {
    let fields = api
        .fields
        .values()
        .map(|field| (&field.ty, field.type_span));
    let aliases = api
        .aliases
        .values()
        .map(|alias| (&alias.target, alias.type_span));
    let routes = api.routes.values().flat_map(|route| {
        [&route.arg, &route.result, &route.error]
            .into_iter()
            .zip(route.type_spans)
    });
    fields.chain(aliases).chain(routes)
}

fn home(api: &Api, named: Named) -> NamespaceId {
    match named {
        Named::Type(id) => api[id].namespace,
        Named::Alias(id) => api[id].namespace,
    }
}

fn noun(api: &Api, named: Named) -> &'static str {
    match named {
        Named::Type(id) if api[id].is_struct() => "struct",
        Named::Type(_) => "union",
        Named::Alias(_) => "alias",
    }
}
