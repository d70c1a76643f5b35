//! What the editor can do, and what the server tells it that it can.

use std::path::PathBuf;

use gen_lsp_types::{
    DocumentChange, Edit, MarkupKind, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit,
    TextDocumentIdentifier, TextEdit, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::highlight;
use super::positions::{Encoding, encoding_name, encoding_named};
use super::workspace::File;
use crate::support::uri;

#[derive(Default)]
pub struct Client {
    pub encoding: Encoding,
    pub watches_files: bool,
    pub shows_related: bool,
    pub shows_tags: bool,
    pub shows_completion_tags: bool,
    pub nests_symbols: bool,
    pub takes_actions: bool,
    pub takes_preferences: bool,
    pub hover_markdown: bool,
    pub completion_markdown: bool,
    /// It knows the kinds of symbols and completions that the first protocol lacked.
    pub has_later_symbol_kinds: bool,
    pub has_later_search_kinds: bool,
    pub has_later_completion_kinds: bool,
    prepares_renames: bool,
    takes_versioned_edits: bool,
}

impl Client {
    /// Reads only what it needs of `initialize`, so that an oddity elsewhere in it does no harm.
    pub fn new(params: &Value) -> Self {
        let at = |path: &str| params["capabilities"].pointer(path).unwrap_or(&Value::Null);
        let has = |path: &str| !matches!(at(path), Value::Null | Value::Bool(false));
        let list = |path: &str| {
            at(path)
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
        };
        // Formats are listed with the preferred one first.
        let prefers_markdown = |path: &str| {
            list(path).find(|kind| matches!(*kind, "markdown" | "plaintext")) == Some("markdown")
        };
        Self {
            encoding: list("/general/positionEncodings")
                .find_map(encoding_named)
                .unwrap_or_default(),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            shows_related: has("/textDocument/publishDiagnostics/relatedInformation"),
            shows_tags: has("/textDocument/publishDiagnostics/tagSupport"),
            shows_completion_tags: has("/textDocument/completion/completionItem/tagSupport"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            takes_actions: has("/textDocument/codeAction/codeActionLiteralSupport"),
            takes_preferences: has("/textDocument/codeAction/isPreferredSupport"),
            hover_markdown: prefers_markdown("/textDocument/hover/contentFormat"),
            completion_markdown: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            has_later_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            has_later_search_kinds: has("/workspace/symbol/symbolKind/valueSet"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            has_later_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            takes_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
        }
    }

    pub fn greeting(&self) -> Value {
        json!({
            "serverInfo": {"name": "stonec", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": encoding_name(self.encoding),
                "textDocumentSync": {"openClose": true, "change": 2, "save": {"includeText": false}},
                "completionProvider": {"triggerCharacters": [".", "@", "(", "`", "\"", "{"]},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "renameProvider": if self.prepares_renames { json!({"prepareProvider": true}) } else { json!(true) },
                "codeActionProvider": self.takes_actions,
                "semanticTokensProvider": {"legend": highlight::legend(), "full": true},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
        })
    }

    pub fn edit<'a>(
        &self,
        files: impl IntoIterator<Item = (&'a File, Vec<TextEdit>)>,
    ) -> WorkspaceEdit {
        if !self.takes_versioned_edits {
            let changes = files
                .into_iter()
                .map(|(file, edits)| (file.uri.clone(), edits));
            return WorkspaceEdit {
                changes: Some(changes.collect()),
                ..WorkspaceEdit::default()
            };
        }
        let change = |(file, edits): (&File, Vec<TextEdit>)| {
            let text_document = OptionalVersionedTextDocumentIdentifier {
                version: file.version(),
                text_document_identifier: TextDocumentIdentifier {
                    uri: file.uri.clone(),
                },
            };
            let edits = edits.into_iter().map(Edit::TextEdit).collect();
            DocumentChange::TextDocumentEdit(TextDocumentEdit {
                text_document,
                edits,
            })
        };
        WorkspaceEdit {
            document_changes: Some(files.into_iter().map(change).collect()),
            ..WorkspaceEdit::default()
        }
    }
}

pub fn markup_kind(is_markdown: bool) -> MarkupKind {
    if is_markdown {
        MarkupKind::Markdown
    } else {
        MarkupKind::PlainText
    }
}

/// The workspace's folders, in whichever of three ways `initialize` names them.
pub fn roots(params: &Value) -> Vec<PathBuf> {
    let path = |uri: &Value| uri::to_path(&uri.as_str()?.into());
    match params["workspaceFolders"].as_array() {
        Some(folders) => folders
            .iter()
            .filter_map(|folder| path(&folder["uri"]))
            .collect(),
        None => Vec::from_iter(
            path(&params["rootUri"]).or_else(|| params["rootPath"].as_str().map(PathBuf::from)),
        ),
    }
}

/// Asks to be told of changes on disk. A folder that comes or goes is reported without the files in it.
pub fn watch_request() -> Value {
    const CREATED_OR_DELETED: u8 = 1 | 4;
    let watchers = json!([
        {"globPattern": "**/*.stone"},
        {"globPattern": "**/stonec.toml"},
        {"globPattern": "**/*", "kind": CREATED_OR_DELETED},
    ]);
    let method = "workspace/didChangeWatchedFiles";
    let registrations =
        json!([{"id": method, "method": method, "registerOptions": {"watchers": watchers}}]);
    json!({"jsonrpc": "2.0", "id": "watch", "method": "client/registerCapability", "params": {"registrations": registrations}})
}
