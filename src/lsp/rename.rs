//! Renaming. The renamed spec is compiled first, and the rename is rejected if it would add an
//! error or change what a name refers to.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use gen_lsp_types::WorkspaceEdit;
use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Cursor, Document};
use super::client::Client;
use super::navigation::in_every_spec;
use super::rpc::ResponseError;
use super::workspace::Workspace;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Entity, Mention};
use crate::parser::is_identifier;
use crate::parser::tokens::{Kind, Tokens};
use crate::source::FileKind;
use crate::support::text::clip;

/// The ranges to replace in each file, in order, by the file's key.
type Edits<'a> = BTreeMap<&'a Path, (Document<'a>, Vec<Range<usize>>)>;

/// The range of the name at the cursor, or the reason why it cannot be renamed.
pub(super) fn prepare(at: Cursor<'_>) -> Result<gen_lsp_types::Range, ResponseError> {
    renamable(at).map(|mention| at.document.range(mention.span.range()))
}

fn renamable(at: Cursor<'_>) -> Result<Mention, ResponseError> {
    let mention = at.mention().ok_or_else(|| {
        ResponseError::request_failed("the cursor is not on a name that the spec defines")
    })?;
    let (analysis, api) = (at.document.analysis, at.document.analysis.api());
    let mut definitions = analysis
        .mentions()
        .iter()
        .filter(|other| other.is_definition && other.entity == mention.entity);
    let reason = match mention.entity {
        Entity::Namespace(id) if Some(id) == api.config => "has a special meaning to stonec",
        Entity::Type(id) if Some(id) == api.route_schema => "has a special meaning to stonec",
        _ if definitions.any(|other| analysis.document_of(other.span.file).is_none()) => {
            "is built in"
        }
        _ => return Ok(mention),
    };
    Err(ResponseError::request_failed(format!(
        "`{}` {reason}, and cannot be renamed",
        analysis.text(mention.span)
    )))
}

/// The edits that rename the entity at the cursor to `name`, in every spec that includes it.
pub(super) fn rename(
    workspace: &Workspace<'_>,
    at: Cursor<'_>,
    name: &str,
    client: &Client,
) -> Result<WorkspaceEdit, ResponseError> {
    let mention = renamable(at)?;
    if let Some(help) = naming_rule(mention.entity, name) {
        return Err(ResponseError::request_failed(format!(
            "`{}` cannot be a name: {help}",
            clip(name)
        )));
    }
    let specs = in_every_spec(workspace, at.document.analysis, mention.entity);
    let mut edits = Edits::new();
    for &(analysis, entity) in &specs {
        reject_unresolved_uses(analysis, at.document.analysis.text(mention.span))?;
        for Mention { span, .. } in renamed_with(analysis, entity) {
            let Some(document) = analysis.document_of(span.file) else {
                continue;
            };
            if document.file.kind != FileKind::Spec {
                return Err(ResponseError::request_failed(format!(
                    "this name is also in the saved IR at {}, which cannot be edited",
                    file_and_line(document, span.range())
                )));
            }
            edits
                .entry(&document.file.key)
                .or_insert((document, Vec::new()))
                .1
                .push(span.range());
        }
    }
    for (_, ranges) in edits.values_mut() {
        ranges.sort_by_key(|range| range.start);
        ranges.dedup();
    }
    specs
        .iter()
        .try_for_each(|&(analysis, entity)| check_result(analysis, entity, &edits, name))?;
    let files = edits.into_values();
    Ok(client.edit(files.map(|(document, ranges)| {
        (
            document.file,
            ranges
                .into_iter()
                .map(|at| document.edit(at, name))
                .collect(),
        )
    })))
}

/// The rule for the names of such an entity, if `name` breaks it.
fn naming_rule(entity: Entity, name: &str) -> Option<&'static str> {
    let is_valid = match entity {
        // These are strings. Compiling the result finds what else is wrong with them.
        Entity::Scheme(_) | Entity::Scope(..) => {
            let fits = |c: char| c.is_ascii_graphic() && !matches!(c, '"' | '\\');
            return (name.is_empty() || !name.chars().all(fits))
                .then_some("use ASCII without spaces, quotes and backslashes");
        }
        Entity::Route(_) => !name.starts_with('/') && is_identifier(&name.replace('/', "_")),
        _ => is_identifier(name),
    };
    (!is_valid).then_some("a name has letters, digits and `_`, and does not start with a digit")
}

/// The mentions to change when `entity` is renamed. All versions of a route are renamed together.
fn renamed_with(analysis: &Analysis, entity: Entity) -> impl Iterator<Item = &Mention> {
    let api: &Api = analysis.api();
    analysis
        .mentions()
        .iter()
        .filter(move |mention| match (mention.entity, entity) {
            (Entity::Route(a), Entity::Route(b)) => {
                (api[a].namespace, &api[a].name) == (api[b].namespace, &api[b].name)
            }
            (other, _) => other == entity,
        })
}

/// Fails if the spec has errors and `name` occurs where the compiler could not resolve it, since
/// the rename might miss that use.
fn reject_unresolved_uses(analysis: &Analysis, name: &str) -> Result<(), ResponseError> {
    if analysis.compilation.api().is_some() {
        return Ok(());
    }
    for document in analysis
        .documents()
        .filter(|document| document.file.kind == FileKind::Spec)
    {
        // True in the arguments of an annotation whose strings are names.
        let mut takes_names = false;
        for token in Tokens::lenient(document.text).filter(|token| token.kind != Kind::Comment) {
            takes_names = match token.text {
                "Auth" | "Errors" => true,
                ")" | "@" => false,
                _ => takes_names,
            };
            let is_whole = |at: usize| match token.kind {
                Kind::String | Kind::UnclosedString => {
                    let (before, after) = (&token.text[..at], &token.text[at + name.len()..]);
                    let is_reference = before.ends_with(":`") || before.ends_with('.');
                    let is_part = before.ends_with(['"', '.']) && after.starts_with(['"', '.']);
                    (is_reference && after.starts_with(['`', '.', ':']))
                        || (takes_names && is_part)
                        || (before.ends_with('{') && after.starts_with('}'))
                }
                _ => token.text == name,
            };
            let starts = token
                .text
                .match_indices(name)
                .filter(|(at, _)| is_whole(*at))
                .map(|(at, _)| token.start + at);
            if let Some(offset) = starts
                .into_iter()
                .find(|&offset| Cursor { document, offset }.mention().is_none())
            {
                let location = file_and_line(document, offset..offset);
                return Err(ResponseError::request_failed(format!(
                    "an error prevents resolving `{name}` at {location}; fix that error first"
                )));
            }
        }
    }
    Ok(())
}

/// Compiles the spec with `edits` applied. Fails on a new error, or if the renamed entity gains or
/// loses a mention.
fn check_result(
    before: &Analysis,
    entity: Entity,
    edits: &Edits<'_>,
    name: &str,
) -> Result<(), ResponseError> {
    let files = before.files.iter().map(|file| match edits.get(&*file.key) {
        Some((document, ranges)) => {
            Rc::new(file.with_text(replaced(document.text, ranges, name), 0))
        }
        None => file.clone(),
    });
    let after = Analysis::new(files.collect(), before.levels.clone(), before.encoding);
    let mut allowed: FxHashMap<Code, isize> = FxHashMap::default();
    errors(before).for_each(|error| *allowed.entry(error.code).or_default() += 1);
    for error in errors(&after) {
        let left = allowed.entry(error.code).or_default();
        *left -= 1;
        if *left < 0 {
            return Err(ResponseError::request_failed(format!(
                "with `{name}` the spec would not compile: {}",
                error.message
            )));
        }
    }
    // A label in a generic type's example refers to an example of each argument.
    let examples = |of: &Analysis| {
        of.api()
            .types
            .values()
            .map(|it| it.examples.len())
            .sum::<usize>()
    };
    if examples(&after) < examples(before) {
        return Err(ResponseError::request_failed(format!(
            "with `{name}`, an example of a generic type would no longer fit one of its uses"
        )));
    }
    // The first mention has not moved, since nothing before it has changed.
    let first = renamed_with(before, entity)
        .next()
        .map(|mention| mention.span);
    let renamed = first.and_then(|span| {
        Cursor {
            document: after.document_of(span.file)?,
            offset: span.start as usize,
        }
        .mention()
    });
    match renamed.map(|mention| renamed_with(&after, mention.entity).count()) {
        Some(count) if count == renamed_with(before, entity).count() => Ok(()),
        _ => Err(ResponseError::request_failed(format!(
            "`{name}` already means something else here"
        ))),
    }
}

fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    analysis
        .compilation
        .diagnostics
        .iter()
        .filter(|found| found.is_error())
}

fn replaced(text: &str, ranges: &[Range<usize>], name: &str) -> String {
    let (mut new, mut copied) = (String::with_capacity(text.len()), 0);
    for range in ranges {
        new.extend([text.get(copied..range.start).unwrap_or_default(), name]);
        copied = range.end;
    }
    new + &text[copied..]
}

fn file_and_line(document: Document<'_>, range: Range<usize>) -> String {
    format!(
        "{}:{}",
        document.analysis.compilation.sources[document.id].name,
        document.range(range).start.line + 1
    )
}
