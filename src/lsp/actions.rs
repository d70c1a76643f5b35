//! Edits that the user asks for: quick fixes and formatting.

use gen_lsp_types::{CodeAction, CodeActionKind, Range, TextEdit};

use super::analysis::Document;
use super::client::Client;
use super::positions::Positions;
use super::publish;
use super::statements::statements;
use super::type_fixes;
use crate::diagnostics::{Code, Diagnostic, Fix, Replacement};
use crate::format;
use crate::parser::tokens::{Statement, line_start};
use crate::support::limits::EDITOR_ITEMS;
use crate::support::text::clip;

/// The fixes for all diagnostics on the lines of `range`, since the cursor is rarely on the exact
/// word. `only` is the kinds of action that the editor asked for.
pub(super) fn quick_fixes(
    document: Document<'_>,
    range: Range,
    only: Option<Vec<String>>,
    client: &Client,
) -> Vec<CodeAction> {
    if only.is_some_and(|kinds| {
        !kinds
            .iter()
            .any(|kind| kind.is_empty() || kind == "quickfix")
    }) {
        return Vec::new();
    }
    let is_near = |found: &&Diagnostic| {
        let own = document.range(found.span.range());
        own.start.line <= range.end.line && range.start.line <= own.end.line
    };
    let (imports, mut actions) = (Imports::of(document), Vec::new());
    for found in document
        .diagnostics()
        .iter()
        .filter(is_near)
        .take(EDITOR_ITEMS)
    {
        let mut options: Vec<_> = found
            .fixes
            .iter()
            .filter_map(|fix| fix_edits(document, &imports, fix))
            .collect();
        if found.code == Code::UnusedImport {
            let lines = line_start(document.text, found.span.start as usize)
                ..after_line(document.text, found.span.end as usize);
            options.push((
                "Remove the import".to_owned(),
                vec![document.edit(lines, "")],
            ));
        }
        options.extend(type_fixes::for_diagnostic(document, found));
        let is_preferred = client
            .supports_preferred_actions
            .then_some(options.len() == 1);
        actions.extend(options.into_iter().map(|(title, edits)| CodeAction {
            title,
            kind: Some(CodeActionKind::QuickFix),
            diagnostics: Some(vec![publish::in_document(found, document, client)]),
            is_preferred,
            edit: Some(client.edit([(document.file, edits)])),
            ..CodeAction::default()
        }));
    }
    actions
}

/// The title and the edits of `fix`, or `None` if it does not apply to this document.
fn fix_edits(
    document: Document<'_>,
    imports: &Imports<'_>,
    fix: &Fix,
) -> Option<(String, Vec<TextEdit>)> {
    let import = fix
        .import
        .as_deref()
        .and_then(|name| Some((name, imports.add(name)?)));
    let Some(Replacement { span, part, text }) = &fix.replacement else {
        return import.map(|(name, edit)| (format!("Import `{name}`"), vec![edit]));
    };
    let written = document
        .text
        .get(span.range())
        .filter(|_| span.file == document.id)?;
    let range = match part {
        Some(part) => written
            .find(part)
            .map(|at| span.part(at..at + part.len()).range())?,
        None => span.range(),
    };
    let mut title = match &document.text[range.clone()] {
        old if text.is_empty() => format!("Remove `{}`", clip(old)),
        old if old.contains('\n') => "Join the lines".to_owned(),
        _ if text.contains('\n') => "Split the line".to_owned(),
        _ => format!("Change to `{}`", clip(text)),
    };
    title.extend(
        import
            .iter()
            .flat_map(|(name, _)| [" and import `", name, "`"]),
    );
    Some((
        title,
        import
            .map(|(_, edit)| edit)
            .into_iter()
            .chain([document.edit(range, text)])
            .collect(),
    ))
}

fn after_line(text: &str, at: usize) -> usize {
    text[at..]
        .find('\n')
        .map_or(text.len(), |found| at + found + 1)
}

/// A file's imports, for deciding where to insert another.
pub(super) struct Imports<'a> {
    document: Document<'a>,
    /// Each imported name, with the offsets at which its line starts and ends.
    lines: Vec<(&'a str, usize, usize)>,
    /// The offset just past the `namespace` line and its block.
    header_end: Option<usize>,
}

impl<'a> Imports<'a> {
    /// Finds the imports of `document`, which need not parse.
    pub(super) fn of(document: Document<'a>) -> Self {
        let all = statements(document.text);
        let end = |statement: &Statement<'_>| {
            after_line(
                document.text,
                statement.range().end.min(document.text.len() - 1),
            )
        };
        let imports = all
            .iter()
            .filter(|statement| statement.indent == 0 && statement.word(0) == "import");
        let under = all
            .iter()
            .skip(1)
            .take_while(|statement| statement.indent > 0);
        let header = all.first().filter(|first| first.word(0) == "namespace");
        Self {
            document,
            lines: imports
                .map(|import| (import.word(1), import.range().start, end(import)))
                .collect(),
            header_end: header.map(|header| end(under.last().unwrap_or(header))),
        }
    }

    /// The edit that imports `name`, keeping sorted imports sorted. `None` if the file already
    /// imports it, or has no `namespace` line.
    fn add(&self, name: &str) -> Option<TextEdit> {
        if self.lines.iter().any(|(known, ..)| *known == name) {
            return None;
        }
        let (at, text) = match (
            self.lines.iter().rfind(|(known, ..)| *known < name),
            self.lines.first(),
        ) {
            (Some((.., end)), _) => (end - 1, format!("\nimport {name}")),
            (None, Some((_, start, _))) => (*start, format!("import {name}\n")),
            (None, None) => (self.header_end? - 1, format!("\n\nimport {name}")),
        };
        Some(self.document.edit(at..at, &text))
    }

    /// The edit that imports `name` along with a completion's `main` edit. The protocol forbids the
    /// two to insert at the same position. If they would, the import goes on the next line, or is
    /// appended to `main` if the file ends there.
    pub(super) fn add_beside(&self, name: &str, main: &mut TextEdit) -> Option<TextEdit> {
        let edit = self.add(name)?;
        let Some(end) = self.header_end.filter(|_| edit.range == main.range) else {
            return Some(edit);
        };
        let below = self.document.edit(end..end, &format!("\nimport {name}\n"));
        if below.range != main.range {
            return Some(below);
        }
        main.new_text.push_str(&edit.new_text);
        None
    }
}

/// Formats `document`, as one edit that spans the changed lines. `None` if the file has a syntax
/// error, which the editor already shows.
pub(super) fn format(document: Document<'_>) -> Option<Vec<TextEdit>> {
    let formatted = format::format(
        document.id,
        &document.analysis.compilation.sources[document.id],
    )
    .ok()?;
    let (old, mark) = match document.file.open_text() {
        Some(text) => (
            text,
            if text.starts_with('\u{feff}') {
                "\u{feff}"
            } else {
                ""
            },
        ),
        None => (&*document.file.with_own_line_ends(document.text), ""),
    };
    let new = format!("{mark}{}", document.file.with_own_line_ends(&formatted));
    if new == old {
        return Some(Vec::new());
    }
    let same = |(a, b): (&str, &str)| (a == b).then_some(a.len());
    let start: usize = old
        .split_inclusive('\n')
        .zip(new.split_inclusive('\n'))
        .map_while(same)
        .sum();
    let line_pairs = old[start..]
        .split_inclusive('\n')
        .rev()
        .zip(new[start..].split_inclusive('\n').rev());
    let kept: usize = line_pairs.map_while(same).sum();
    let range =
        Positions::new(old, document.analysis.encoding, false).range(start..old.len() - kept);
    Some(vec![TextEdit {
        range,
        new_text: new[start..new.len() - kept].to_owned(),
    }])
}
