//! Completion. `context` reads the text before the cursor, `candidates` asks the spec what fits
//! there, and this module ranks the results.

mod candidates;
mod context;
mod http_names;

use gen_lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemTag, CompletionItemTextEdit, CompletionList,
    Documentation, MarkupContent, SymbolKind,
};

use self::candidates::{Candidate, Candidates, Subject};
use super::actions::Imports;
use super::analysis::{Analysis, Cursor};
use super::client::{Client, markup_kind};
use super::describe;
use super::matching::{SCATTERED, match_rank};
use super::primitives::Primitive;
use super::statements::statements;
use crate::parser::tokens::is_word_byte;
use crate::support::limits::EDITOR_ITEMS;

/// The completions at the cursor, best first.
pub(super) fn complete(Cursor { document, offset }: Cursor<'_>, client: &Client) -> CompletionList {
    let text = document.text;
    let offset = offset.min(text.len() - 1);
    let start = offset
        - text[..offset]
            .bytes()
            .rev()
            .take_while(|byte| is_word_byte(*byte))
            .count();
    let replaced = |candidate: &Candidate<'_>| start - candidate.reach..offset;
    // An `x` stands in for the word being typed, so there is always a last statement and token.
    let before = format!("{}x", &text[..start]);
    let following = statements(&text[offset + text[offset..].find('\n').unwrap_or(0)..]);
    let candidates = context::find(&before, &following)
        .map(|context| Candidates::at(document, &context))
        .unwrap_or_default();

    let mut fitting: Vec<(u8, usize, Candidate<'_>)> = (candidates.into_iter().enumerate())
        .filter_map(|(order, candidate)| {
            let typed = &text[replaced(&candidate)];
            Some((match_rank(typed, &candidate.label)?, order, candidate))
        })
        .collect();
    fitting.sort_by_key(|(match_rank, order, _)| (*match_rank, *order));
    let (is_incomplete, imports) = (fitting.len() > EDITOR_ITEMS, Imports::of(document));
    let items =
        fitting
            .into_iter()
            .take(EDITOR_ITEMS)
            .enumerate()
            .map(|(rank, (_, _, candidate))| {
                let typed = &text[replaced(&candidate)];
                let mut edit = document.edit(
                    replaced(&candidate),
                    &format!("{}{}", candidate.label, candidate.suffix),
                );
                let import = candidate
                    .import
                    .and_then(|name| imports.add_beside(name, &mut edit));
                // Editors match from the start of a label, so for `It` they would rank
                // `catalog.Item` low or drop it. Such an item is filtered by its unqualified name.
                let is_begun = |name: &str| {
                    match_rank(typed, name).is_some_and(|match_rank| match_rank < SCATTERED)
                };
                let bare = candidate
                    .label
                    .split_once('.')
                    .filter(|(namespace, name)| is_begun(name) && !is_begun(namespace));
                CompletionItem {
                    filter_text: bare.map(|(_, name)| name.to_owned()),
                    sort_text: Some(format!("{rank:04}")),
                    text_edit: Some(CompletionItemTextEdit::TextEdit(edit)),
                    additional_text_edits: import.map(|edit| vec![edit]),
                    ..item(document.analysis, candidate, client)
                }
            });
    CompletionList {
        is_incomplete,
        items: items.collect(),
        ..CompletionList::default()
    }
}

fn item(
    analysis: &Analysis,
    Candidate { label, subject, .. }: Candidate<'_>,
    client: &Client,
) -> CompletionItem {
    let (api, is_markdown) = (analysis.api(), client.completion_markdown);
    let (kind, detail, doc) = match subject {
        Subject::Keyword => (CompletionItemKind::Keyword, None, None),
        Subject::Value => (CompletionItemKind::Value, None, None),
        Subject::Argument => (CompletionItemKind::Property, None, None),
        Subject::Parameter => (
            kind(SymbolKind::TypeParameter, client.has_newer_completion_kinds),
            None,
            None,
        ),
        Subject::Primitive => {
            let primitive = Primitive::named(&label);
            (
                CompletionItemKind::Class,
                primitive.as_ref().map(|of| of.signature(&label)),
                primitive.map(|of| of.doc),
            )
        }
        Subject::Entity(entity) => (
            kind(
                describe::kind(api, entity),
                client.has_newer_completion_kinds,
            ),
            Some(describe::signature(analysis, entity)),
            describe::doc(api, entity, is_markdown),
        ),
    };
    let is_deprecated =
        matches!(subject, Subject::Entity(entity) if describe::is_deprecated(api, entity));
    CompletionItem {
        label,
        kind: Some(kind),
        detail,
        documentation: doc.map(|value| match is_markdown {
            true => Documentation::MarkupContent(MarkupContent {
                kind: markup_kind(true),
                value,
            }),
            false => Documentation::String(value),
        }),
        tags: (is_deprecated && client.shows_completion_tags)
            .then(|| vec![CompletionItemTag::Deprecated]),
        ..CompletionItem::default()
    }
}

fn kind(of: SymbolKind, has_newer_kinds: bool) -> CompletionItemKind {
    match of {
        SymbolKind::Namespace => CompletionItemKind::Module,
        SymbolKind::Struct if has_newer_kinds => CompletionItemKind::Struct,
        SymbolKind::TypeParameter if has_newer_kinds => CompletionItemKind::TypeParameter,
        SymbolKind::Struct | SymbolKind::Class | SymbolKind::TypeParameter => {
            CompletionItemKind::Class
        }
        SymbolKind::Enum => CompletionItemKind::Enum,
        SymbolKind::Function => CompletionItemKind::Function,
        SymbolKind::Interface => CompletionItemKind::Interface,
        SymbolKind::Field => CompletionItemKind::Field,
        SymbolKind::EnumMember if has_newer_kinds => CompletionItemKind::EnumMember,
        _ => CompletionItemKind::Value,
    }
}
