//! Converts diagnostics for the editor, and sends them only for files where something has changed.

use gen_lsp_types as lsp;
use gen_lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, PublishDiagnosticsParams, Uri,
};
use indexmap::IndexMap;

use super::analysis::Document;
use super::client::Client;
use super::positions::Positions;
use super::workspace::Workspace;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::uri;

/// What the editor was last sent: the version and diagnostics of each file that is open or has any.
#[derive(Default)]
pub(super) struct Published(IndexMap<Uri, (Option<i32>, Vec<lsp::Diagnostic>)>);

impl Published {
    /// Records the current diagnostics, and returns the notifications that bring the editor up to
    /// date.
    pub(super) fn update(
        &mut self,
        workspace: &Workspace<'_>,
        client: &Client,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut now = IndexMap::new();
        for document in workspace.documents() {
            let shown: Vec<_> = document
                .diagnostics()
                .iter()
                .map(|found| in_document(found, document, client))
                .collect();
            if !shown.is_empty() || document.file.version().is_some() {
                now.insert(document.file.uri.clone(), (document.file.version(), shown));
            }
        }
        for config in workspace.configured() {
            let Some((sources, errors)) = &config.errors else {
                continue;
            };
            let text = sources.iter().next().map_or("", |(_, file)| &file.text);
            let positions = Positions::new(text, client.encoding, false);
            let shown = errors
                .iter()
                .map(|error| convert(error, positions.range(error.span.range()), client));
            now.insert(uri::from_path(&config.settings), (None, shown.collect()));
        }
        // Old diagnostics are cleared first, since the editor may treat two spellings of a URI as
        // one file.
        let gone = self
            .0
            .iter()
            .filter(|(uri, (_, shown))| !shown.is_empty() && !now.contains_key(*uri));
        let mut updates: Vec<_> = gone
            .map(|(uri, _)| PublishDiagnosticsParams {
                uri: uri.clone(),
                version: None,
                diagnostics: Vec::new(),
            })
            .collect();
        for (uri, state) in now
            .iter()
            .filter(|(uri, state)| self.0.get(*uri) != Some(state))
        {
            updates.push(PublishDiagnosticsParams {
                uri: uri.clone(),
                version: state.0,
                diagnostics: state.1.clone(),
            });
        }
        self.0 = now;
        updates
    }
}

/// The protocol's form of a diagnostic in `document`, with its related locations.
pub(super) fn in_document(
    found: &Diagnostic,
    document: Document<'_>,
    client: &Client,
) -> lsp::Diagnostic {
    let related = found.related.iter().filter_map(|(span, message)| {
        Some(DiagnosticRelatedInformation {
            location: document.analysis.location(*span)?,
            message: message.clone(),
        })
    });
    let related = client
        .shows_related
        .then(|| related.collect::<Vec<_>>())
        .filter(|related| !related.is_empty());
    lsp::Diagnostic {
        related_information: related,
        ..convert(found, document.range(found.span.range()), client)
    }
}

fn convert(found: &Diagnostic, range: lsp::Range, client: &Client) -> lsp::Diagnostic {
    let mut message = found.message.clone();
    if !found.label.is_empty() {
        message.extend([": ", &found.label]);
    }
    message.extend(found.help.iter().flat_map(|help| ["\nhelp: ", help]));
    let tag = match found.code {
        Code::UnusedImport | Code::UnusedType => Some(DiagnosticTag::Unnecessary),
        Code::DeprecatedUse | Code::DeprecatedAnnotation => Some(DiagnosticTag::Deprecated),
        _ => None,
    };
    lsp::Diagnostic {
        range,
        severity: Some(if found.is_error() {
            DiagnosticSeverity::Error
        } else {
            DiagnosticSeverity::Warning
        }),
        code: Some(lsp::Code::String(found.code.name().to_owned())),
        source: Some("stonec".to_owned()),
        message: lsp::Message::String(message),
        tags: tag.filter(|_| client.shows_tags).map(|tag| vec![tag]),
        ..lsp::Diagnostic::default()
    }
}
