//! Go to definition, find references, and highlight the uses of a name.

use gen_lsp_types::{DocumentHighlight, DocumentHighlightKind, Location};
use rustc_hash::FxHashSet;

use super::analysis::{Analysis, Cursor};
use super::workspace::Workspace;
use crate::ir::{Entity, Mention};

/// Where the name at the cursor is defined. A namespace is defined in each of its files, and a
/// built-in name nowhere.
pub(super) fn definitions(at: Cursor<'_>) -> Option<Vec<Location>> {
    let analysis = at.document.analysis;
    let definitions =
        mentions_of(analysis, at.meaning()?.entity).filter(|mention| mention.is_definition);
    Some(
        definitions
            .filter_map(|mention| analysis.location(mention.span))
            .collect(),
    )
}

/// The uses of the name at the cursor, in every spec that includes its definition.
pub(super) fn references(
    workspace: &Workspace<'_>,
    at: Cursor<'_>,
    with_definitions: bool,
) -> Option<Vec<Location>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for (analysis, entity) in in_every_spec(workspace, at.document.analysis, at.meaning()?.entity) {
        let wanted = mentions_of(analysis, entity)
            .filter(|mention| with_definitions || !mention.is_definition);
        found.extend(
            wanted
                .filter_map(|mention| analysis.location(mention.span))
                .filter(|at| seen.insert(at.clone())),
        );
    }
    Some(found)
}

/// The mentions of the name at the cursor in the same file.
pub(super) fn highlights(at: Cursor<'_>) -> Option<Vec<DocumentHighlight>> {
    let entity = at.mention()?.entity;
    let highlight = |mention: &Mention| DocumentHighlight {
        range: at.document.range(mention.span.range()),
        kind: Some(if mention.is_definition {
            DocumentHighlightKind::Write
        } else {
            DocumentHighlightKind::Read
        }),
    };
    Some(
        at.document
            .mentions()
            .iter()
            .filter(|mention| mention.entity == entity)
            .map(highlight)
            .collect(),
    )
}

fn mentions_of(analysis: &Analysis, entity: Entity) -> impl Iterator<Item = &Mention> {
    analysis
        .mentions()
        .iter()
        .filter(move |mention| mention.entity == entity)
}

/// Finds `entity` in its own spec, and in each other spec that includes the file that defines it.
pub(super) fn in_every_spec<'a>(
    workspace: &'a Workspace<'_>,
    own: &'a Analysis,
    entity: Entity,
) -> Vec<(&'a Analysis, Entity)> {
    let definitions: Vec<Cursor<'_>> = mentions_of(own, entity)
        .filter(|mention| mention.is_definition)
        .filter_map(|Mention { span, .. }| {
            Some(Cursor {
                document: own.document_of(span.file)?,
                offset: span.start as usize,
            })
        })
        .collect();
    let elsewhere = workspace
        .specs()
        .iter()
        .filter(|other| !std::ptr::eq(*other, own))
        .filter_map(|other| {
            let shared = other.documents().find_map(|document| {
                let definition = definitions
                    .iter()
                    .find(|at| std::ptr::eq(at.document.file, document.file))?;
                Cursor {
                    document,
                    offset: definition.offset,
                }
                .mention()
            });
            Some((other, shared?.entity))
        });
    std::iter::once((own, entity)).chain(elsewhere).collect()
}
