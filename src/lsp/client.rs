//! Capabilities: what the editor supports, and what the server announces in return.

use std::path::{Path, PathBuf};

use gen_lsp_types::{
    DocumentChange, Edit, MarkupKind, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit,
    TextDocumentIdentifier, TextEdit, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::highlight;
use super::positions::{Encoding, encoding_name, encoding_named};
use super::workspace::File;
use crate::support::uri;

/// The kinds of change that a watcher reports, as bits.
const CREATED_OR_DELETED: u8 = 1 | 4;

/// The editor's capabilities that affect the server's responses.
#[derive(Default)]
pub(super) struct Client {
    pub encoding: Encoding,
    pub watches_files: bool,
    /// True if the editor can watch a folder outside the workspace.
    pub watches_any_folder: bool,
    pub shows_related: bool,
    pub shows_tags: bool,
    pub shows_completion_tags: bool,
    pub nests_symbols: bool,
    supports_code_actions: bool,
    pub supports_preferred_actions: bool,
    pub hover_markdown: bool,
    pub completion_markdown: bool,
    /// True if the outline may use symbol kinds that the first version of the protocol lacked.
    pub has_newer_symbol_kinds: bool,
    /// True if a workspace search may use symbol kinds that the first version lacked.
    pub has_newer_search_kinds: bool,
    /// True if completions may use item kinds that the first version lacked.
    pub has_newer_completion_kinds: bool,
    prepares_renames: bool,
    supports_versioned_edits: bool,
}

impl Client {
    /// Reads the parameters of `initialize`. It takes only the keys that it needs, so that a
    /// malformed value elsewhere does no harm.
    pub(super) fn new(params: &Value) -> Self {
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
            watches_any_folder: has("/workspace/didChangeWatchedFiles/relativePatternSupport"),
            shows_related: has("/textDocument/publishDiagnostics/relatedInformation"),
            shows_tags: has("/textDocument/publishDiagnostics/tagSupport"),
            shows_completion_tags: has("/textDocument/completion/completionItem/tagSupport"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            supports_code_actions: has("/textDocument/codeAction/codeActionLiteralSupport"),
            supports_preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            hover_markdown: prefers_markdown("/textDocument/hover/contentFormat"),
            completion_markdown: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            has_newer_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            has_newer_search_kinds: has("/workspace/symbol/symbolKind/valueSet"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            has_newer_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            supports_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
        }
    }

    /// The response to `initialize`, with the server's capabilities.
    pub(super) fn initialize_result(&self) -> Value {
        let rename = if self.prepares_renames {
            json!({"prepareProvider": true})
        } else {
            json!(true)
        };
        json!({
            "serverInfo": {"name": "stonec", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": encoding_name(self.encoding),
                "textDocumentSync": {
                    "openClose": true,
                    "change": 2,
                    "save": {"includeText": false},
                },
                "completionProvider": {"triggerCharacters": [".", "@", "(", "`", "\"", "{"]},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "renameProvider": rename,
                "codeActionProvider": self.supports_code_actions,
                "semanticTokensProvider": {"legend": highlight::legend(), "full": true},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
        })
    }

    /// Combines edits to several files, with their versions if the editor supports that.
    pub(super) fn edit<'a>(
        &self,
        files: impl IntoIterator<Item = (&'a File, Vec<TextEdit>)>,
    ) -> WorkspaceEdit {
        if !self.supports_versioned_edits {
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

/// The protocol's name for Markdown or for plain text.
pub(super) fn markup_kind(is_markdown: bool) -> MarkupKind {
    if is_markdown {
        MarkupKind::Markdown
    } else {
        MarkupKind::PlainText
    }
}

/// The workspace's folders, in whichever of three ways `initialize` names them.
pub(super) fn roots(params: &Value) -> Vec<PathBuf> {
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

/// The request that asks the editor to report changes in the workspace. It watches all paths too,
/// because a created or deleted folder is reported without the files in it.
pub(super) fn watch_request() -> Value {
    let watchers = json!([
        {"globPattern": "**/*.stone"},
        {"globPattern": "**/stonec.toml"},
        {"globPattern": "**/*", "kind": CREATED_OR_DELETED},
    ]);
    registration("watch", watchers)
}

/// The request that asks the editor to report changes to one more file or folder, wherever it is.
pub(super) fn watch_path_request(path: &Path, is_file: bool) -> Value {
    let under = |folder, pattern| json!({"baseUri": uri::from_path(folder), "pattern": pattern});
    let watchers = match path.parent().filter(|_| is_file) {
        // A pattern has no way to escape a character, but `?` matches it.
        Some(folder) => {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let pattern = name.replace(['*', '[', ']', '{', '}'], "?");
            json!([{"globPattern": under(folder, pattern)}])
        }
        None => json!([
            {"globPattern": under(path, "**/*.stone".to_owned())},
            {"globPattern": under(path, "**/*".to_owned()), "kind": CREATED_OR_DELETED},
        ]),
    };
    registration(&format!("watch {}", uri::from_path(path)), watchers)
}

fn registration(id: &str, watchers: Value) -> Value {
    let method = "workspace/didChangeWatchedFiles";
    let registrations =
        json!([{"id": id, "method": method, "registerOptions": {"watchers": watchers}}]);
    json!({
        "jsonrpc": "2.0",
        "id": id,
        "method": "client/registerCapability",
        "params": {"registrations": registrations},
    })
}
