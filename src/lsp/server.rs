//! The session's life cycle, and the dispatch of each message to its handler.

use std::path::PathBuf;

use gen_lsp_types::{
    DidChangeWorkspaceFoldersParams, DidOpenTextDocumentParams, ErrorCodes, LspErrorCodes, Range,
    TextDocumentIdentifier, TextDocumentPositionParams, VersionedTextDocumentIdentifier,
    WorkspaceSymbolParams,
};
use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::{Value, json};

use super::analysis::{Cursor, Document};
use super::client::{self, Client};
use super::publish::Published;
use super::rpc::{self, Message, ResponseBody, ResponseError, parse, result};
use super::workspace::{Disk, Workspace};
use super::{actions, completion, highlight, hover, navigation, rename, symbols};
use crate::support::text::clip;
use crate::support::threads;
use crate::support::uri;

/// The state of one session with an editor.
pub(crate) struct Server<'a> {
    send: &'a mut dyn FnMut(&str),
    stage: Stage,
    client: Client,
    workspace: Workspace<'a>,
    published: Published,
    /// The paths that the editor was asked to watch besides the workspace. `None` until it may be
    /// asked.
    watched: Option<FxHashSet<PathBuf>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Waiting,
    Running,
    ShutDown,
}

/// How the session ended, which decides the exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ExitKind {
    /// The editor sent `shutdown` first.
    Orderly,
    Abrupt,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DocumentParams {
    text_document: TextDocumentIdentifier,
}

/// The parameters of `didChange`. The library's type is not used, because it would treat a change
/// with a malformed range as a replacement of the whole text.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ChangeParams {
    text_document: VersionedTextDocumentIdentifier,
    content_changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Change {
    range: Option<Range>,
    text: String,
}

const WARNING: u8 = 2;

impl<'a> Server<'a> {
    /// A server that reads files through `disk` and passes each outgoing message's body to `send`.
    pub(crate) fn new(disk: &'a dyn Disk, send: &'a mut dyn FnMut(&str)) -> Self {
        let (client, published) = (Client::default(), Published::default());
        Self {
            send,
            stage: Stage::Waiting,
            client,
            workspace: Workspace::new(disk),
            published,
            watched: None,
        }
    }

    /// Handles the bodies of all waiting messages, in order, and returns `Some` after `exit`.
    ///
    /// An edit only changes a text. Compiling is left to the next request or to
    /// `publish_diagnostics`, so a burst of edits costs one compilation.
    pub(crate) fn receive(&mut self, bodies: &[Vec<u8>]) -> Option<ExitKind> {
        let messages: Vec<Message> = bodies.iter().map(|body| Message::read(body)).collect();
        let cancelled: FxHashSet<Value> = (messages.iter())
            .filter_map(|message| match message {
                Message::Notification { method, params } if method == "$/cancelRequest" => {
                    Some(params["id"].clone())
                }
                _ => None,
            })
            .collect();
        for message in messages {
            let (id, outcome) = match message {
                Message::Response => continue,
                Message::Notification { method, .. } if method == "exit" => {
                    return Some(self.exit_kind());
                }
                Message::Notification { method, params } => {
                    if let Err(error) = self.handle_notification(&method, params) {
                        self.warn(
                            "window/logMessage",
                            &format!("`{method}` is ignored: {}", error.message),
                        );
                    }
                    continue;
                }
                Message::Malformed { id, error } => (id, Err(error)),
                // Life-cycle requests, whose names have no `/`, cannot be cancelled.
                Message::Request { id, method, .. }
                    if method.contains('/') && cancelled.contains(&id) =>
                {
                    (
                        id,
                        Err(ResponseError::new(
                            LspErrorCodes::RequestCancelled,
                            "cancelled",
                        )),
                    )
                }
                Message::Request { id, method, params } => {
                    (id, self.handle_request(&method, params))
                }
            };
            (self.send)(&rpc::response(&id, outcome));
        }
        None
    }

    /// Compiles what has changed, and brings the editor's diagnostics up to date.
    pub(crate) fn publish_diagnostics(&mut self) {
        if self.stage != Stage::Running {
            return;
        }
        self.workspace.refresh();
        if !self.workspace.take_changed() {
            return;
        }
        for params in self.published.update(&self.workspace, &self.client) {
            (self.send)(&rpc::notification(
                "textDocument/publishDiagnostics",
                params,
            ));
        }
        for message in self.workspace.take_read_errors() {
            self.warn("window/showMessage", &message);
        }
        self.watch_other_paths();
        self.workspace.free_old_analyses();
    }

    fn watch_other_paths(&mut self) {
        let Some(watched) = &mut self.watched else {
            return;
        };
        for (path, is_file) in self.workspace.unwatched_paths() {
            if watched.insert(path.clone()) {
                (self.send)(&client::watch_path_request(&path, is_file).to_string());
            }
        }
    }

    /// How the session would end if it ended now.
    pub(crate) fn exit_kind(&self) -> ExitKind {
        if self.stage == Stage::ShutDown {
            ExitKind::Orderly
        } else {
            ExitKind::Abrupt
        }
    }

    fn warn(&mut self, method: &'static str, message: &str) {
        (self.send)(&rpc::notification(
            method,
            json!({"type": WARNING, "message": message}),
        ));
    }

    fn handle_request(&mut self, method: &str, params: Value) -> ResponseBody {
        match (self.stage, method) {
            (Stage::Waiting, "initialize") if params.is_object() => {
                (self.stage, self.client) = (Stage::Running, Client::new(&params));
                self.workspace.start(&self.client, client::roots(&params));
                result(self.client.initialize_result())
            }
            (Stage::Waiting, "initialize") => Err(ResponseError::new(
                ErrorCodes::InvalidParams,
                "`params` must be an object",
            )),
            (Stage::Waiting, _) => Err(ResponseError::new(
                ErrorCodes::ServerNotInitialized,
                "`initialize` must come first",
            )),
            (Stage::ShutDown, _) => Err(ResponseError::new(
                ErrorCodes::InvalidRequest,
                "only `exit` may follow `shutdown`",
            )),
            (_, "initialize") => Err(ResponseError::new(
                ErrorCodes::InvalidRequest,
                "the server is already initialized",
            )),
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                result(())
            }
            _ => {
                // A rename must also reach new files that the editor has not reported.
                if method == "textDocument/rename" {
                    self.workspace.rediscover();
                }
                self.workspace.refresh();
                threads::with_deep_stack(|| self.handle_feature(method, params))
            }
        }
    }

    fn handle_feature(&self, method: &str, params: Value) -> ResponseBody {
        let (workspace, client) = (&self.workspace, &self.client);
        let document = || -> Result<Option<Document<'_>>, ResponseError> {
            Ok(workspace.document(&parse::<DocumentParams>(params.clone())?.text_document.uri))
        };
        let cursor = || -> Result<Option<Cursor<'_>>, ResponseError> {
            let TextDocumentPositionParams {
                text_document,
                position,
            } = parse(params.clone())?;
            Ok(workspace
                .document(&text_document.uri)
                .map(|document| document.cursor(position)))
        };
        match method {
            "textDocument/hover" => result(cursor()?.and_then(|at| hover::hover(at, client))),
            "textDocument/completion" => {
                result(cursor()?.map(|at| completion::complete(at, client)))
            }
            "textDocument/definition" => result(cursor()?.and_then(navigation::definitions)),
            "textDocument/documentHighlight" => result(cursor()?.and_then(navigation::highlights)),
            "textDocument/references" => {
                let with_definitions = params["context"]["includeDeclaration"] == true;
                result(
                    cursor()?
                        .and_then(|at| navigation::references(workspace, at, with_definitions)),
                )
            }
            "textDocument/prepareRename" => result(cursor()?.map(rename::prepare).transpose()?),
            "textDocument/rename" => {
                let name: String = parse(params["newName"].clone())?;
                result(
                    cursor()?
                        .map(|at| rename::rename(workspace, at, &name, client))
                        .transpose()?,
                )
            }
            "textDocument/documentSymbol" if client.nests_symbols => {
                result(document()?.map(|document| symbols::nested(document, client)))
            }
            "textDocument/documentSymbol" => {
                result(document()?.map(|document| symbols::flat(document, client)))
            }
            "textDocument/semanticTokens/full" => result(document()?.map(highlight::tokens)),
            "textDocument/formatting" => result(document()?.and_then(actions::format)),
            "textDocument/codeAction" => {
                let (range, only) = (
                    parse(params["range"].clone())?,
                    parse(params["context"]["only"].clone())?,
                );
                result(
                    document()?.map(|document| actions::quick_fixes(document, range, only, client)),
                )
            }
            "workspace/symbol" => result(symbols::search(
                workspace,
                &parse::<WorkspaceSymbolParams>(params)?.query,
                client,
            )),
            _ => Err(ResponseError::new(
                ErrorCodes::MethodNotFound,
                format!("there is no method `{}`", clip(method)),
            )),
        }
    }

    fn handle_notification(&mut self, method: &str, params: Value) -> Result<(), ResponseError> {
        let workspace = &mut self.workspace;
        match method {
            _ if self.stage != Stage::Running => {}
            "initialized" if self.client.watches_files => {
                (self.send)(&client::watch_request().to_string());
                self.watched = self.client.watches_any_folder.then(FxHashSet::default);
                self.watch_other_paths();
            }
            "textDocument/didOpen" => {
                let opened = parse::<DidOpenTextDocumentParams>(params)?.text_document;
                workspace.open(opened.uri, opened.text, opened.version);
            }
            "textDocument/didChange" => {
                let ChangeParams {
                    text_document: changed,
                    content_changes,
                } = parse(params)?;
                let changes = content_changes
                    .into_iter()
                    .map(|change| (change.range, change.text));
                (workspace.edit(
                    &changed.text_document_identifier.uri,
                    changes,
                    changed.version,
                ))
                .ok_or_else(|| ResponseError::request_failed("the document is not open"))?;
            }
            "textDocument/didClose" => {
                workspace.close(&parse::<DocumentParams>(params)?.text_document.uri)
            }
            "textDocument/didSave" if !workspace.is_fully_watched() => workspace.rediscover(),
            "workspace/didChangeWatchedFiles" => {
                let changes = params["changes"].as_array().into_iter().flatten();
                let paths =
                    changes.filter_map(|change| uri::to_path(&change["uri"].as_str()?.into()));
                paths.for_each(|path| workspace.changed_on_disk(&path));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let event = parse::<DidChangeWorkspaceFoldersParams>(params)?.event;
                let [added, removed] = [event.added, event.removed].map(|folders| {
                    folders
                        .iter()
                        .filter_map(|folder| uri::to_path(&folder.uri))
                        .collect()
                });
                workspace.change_roots(added, removed);
            }
            _ => {}
        }
        Ok(())
    }
}
