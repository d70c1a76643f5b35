//! Diagnostics for the editor, sent only for the files where something is new.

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

/// What the editor has now: each file that is open or has diagnostics, with its version.
#[derive(Default)]
pub struct Published(IndexMap<Uri, (Option<i32>, Vec<lsp::Diagnostic>)>);

impl Published {
    pub fn update(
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
        for claim in workspace.claims() {
            let Some((sources, faults)) = &claim.faults else {
                continue;
            };
            let text = sources.iter().next().map_or("", |(_, file)| &file.text);
            let positions = Positions::new(text, client.encoding, false);
            let shown = faults
                .iter()
                .map(|fault| convert(fault, positions.range(fault.span.range()), client));
            now.insert(uri::from_path(&claim.settings), (None, shown.collect()));
        }
        // Clearing comes first: the editor may take two spellings of a URI for one file.
        let gone = self
            .0
            .iter()
            .filter(|(uri, (_, shown))| !shown.is_empty() && !now.contains_key(*uri));
        let mut news: Vec<_> = gone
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
            news.push(PublishDiagnosticsParams {
                uri: uri.clone(),
                version: state.0,
                diagnostics: state.1.clone(),
            });
        }
        self.0 = now;
        news
    }
}

pub fn in_document(found: &Diagnostic, document: Document<'_>, client: &Client) -> lsp::Diagnostic {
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
