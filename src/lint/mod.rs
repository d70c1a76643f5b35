//! Lints, which are warnings about specs that compile, and the level (allow, warn or deny) of every
//! warning. `docs/lints.md` describes both.

mod allow;
mod collisions;
mod deprecated;
mod imports;
mod infinite;
mod levels;
mod not_in_stone;
mod style;
mod timestamps;
mod unused_types;
mod written;

pub(crate) use levels::{Level, Levels, Selector};

use self::allow::AllowComments;
use crate::compile::Compilation;
use crate::diagnostics::{self, Code, Diagnostic, Severity};
use crate::ir::Api;
use crate::source::{FileKind, Sources};
use crate::support::threads;

type Rule = fn(&Api, &mut Vec<Diagnostic>);

/// The lints that are on by default. The slowest comes first, so that the others run in parallel
/// with it.
const DEFAULT_RULES: [(Code, Rule); 6] = [
    (Code::NameCollision, collisions::check),
    (Code::UnusedImport, imports::check),
    (Code::UnusedType, unused_types::check),
    (Code::DeprecatedUse, deprecated::check),
    (Code::InfiniteType, infinite::check),
    (Code::BadTimeFormat, timestamps::check),
];

/// The lints of the group `style`, which are off by default.
const STYLE_RULES: [(Code, Rule); 2] = [
    (Code::NamingStyle, style::check_names),
    (Code::MissingDoc, style::check_docs),
];

/// Every diagnostic to show for a spec, sorted by position: the compiler's and, if none of those is
/// an error, the lints'. Allowed warnings are left out, and denied ones become errors.
pub(crate) fn run(compilation: &Compilation, levels: &Levels) -> Vec<Diagnostic> {
    let sources = &compilation.sources;
    let mut lints = Vec::new();
    let comments = AllowComments::read(sources, &mut lints);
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
        if levels.of(Code::NotInStone) != Level::Allow {
            lints.extend(threads::with_deep_stack(|| not_in_stone::check(sources)));
        }
    } else {
        lints.clear();
    }
    // Users cannot fix a built-in namespace, and should fix a saved IR's spec instead of the IR.
    lints.retain(|lint| sources[lint.span.file].kind == FileKind::Spec);
    let mut shown = at_levels(
        compilation.diagnostics.iter().cloned().chain(lints),
        &comments,
        levels,
    );
    diagnostics::sort(&mut shown);
    shown
}

/// Removes the allowed warnings from a backend's `warnings`. Denied ones stay warnings.
pub(crate) fn unless_allowed(
    mut warnings: Vec<Diagnostic>,
    sources: &Sources,
    levels: &Levels,
) -> Vec<Diagnostic> {
    if !warnings.is_empty() {
        let comments = AllowComments::read(sources, &mut Vec::new());
        warnings.retain(|warning| !is_allowed(warning, &comments, levels));
    }
    warnings
}

/// Applies levels to the diagnostics of a command such as `breaking`: allowed warnings are removed,
/// and denied ones become errors.
pub(crate) fn with_levels(
    found: Vec<Diagnostic>,
    sources: &Sources,
    levels: &Levels,
) -> Vec<Diagnostic> {
    if found.is_empty() {
        found
    } else {
        at_levels(
            found.into_iter(),
            &AllowComments::read(sources, &mut Vec::new()),
            levels,
        )
    }
}

fn at_levels(
    found: impl Iterator<Item = Diagnostic>,
    comments: &AllowComments,
    levels: &Levels,
) -> Vec<Diagnostic> {
    found
        .filter(|found| !is_allowed(found, comments, levels))
        .map(|found| match levels.of(found.code) {
            Level::Deny => Diagnostic {
                severity: Severity::Error,
                ..found
            },
            _ => found,
        })
        .collect()
}

fn is_allowed(found: &Diagnostic, comments: &AllowComments, levels: &Levels) -> bool {
    !found.is_error() && (levels.of(found.code) == Level::Allow || comments.covers(found))
}
