//! The main loop, which dispatches the editor's requests and notifications.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use itertools::Itertools;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{
    self, CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest,
    Formatting, GotoDefinition, HoverRequest, PrepareRenameRequest, References, Rename,
    Request as _, SemanticTokensFullRequest,
};
use lsp_types::{
    MessageType, PublishDiagnosticsParams, ShowMessageParams, TextDocumentIdentifier,
    TextDocumentPositionParams,
};
use serde_json::{Value, json};
use tp_suite::{CONFIGURATION_FILE, notations};

use crate::document::Document;
use crate::features::{
    colours, completion, diagnostics, formatting, hover, navigation, outline, rename,
};

/// Like [`serve_stdio`](crate::serve_stdio), on any connection.
pub fn serve(connection: &Connection) -> io::Result<()> {
    let (id, client) = connection.initialize_start().map_err(io::Error::other)?;
    let server_info = json!({"name": "tpv", "version": env!("CARGO_PKG_VERSION")});
    let result = json!({"capabilities": capabilities(), "serverInfo": server_info});
    connection
        .initialize_finish(id, result)
        .map_err(io::Error::other)?;
    let mut server = Server {
        connection,
        documents: BTreeMap::new(),
        unpublished: BTreeSet::new(),
        is_shut_down: false,
    };
    server.watch_files(&client)?;
    while let Some(message) = server.next_message()? {
        match message {
            Message::Request(request) => server.answer(request)?,
            Message::Notification(it) if it.method == notification::Exit::METHOD => break,
            Message::Notification(notification) => server.handle_notification(notification)?,
            Message::Response(_) => {}
        }
    }
    match server.is_shut_down {
        true => Ok(()),
        false => Err(io::Error::other("the editor left without a `shutdown`")),
    }
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {
            "openClose": true,
            "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
            "save": {"includeText": false},
        },
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "completionProvider": {},
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": {"prepareProvider": true},
        "semanticTokensProvider": {"legend": colours::legend(), "full": true},
    })
}

struct Server<'a> {
    connection: &'a Connection,
    /// By URI.
    documents: BTreeMap<String, Document>,
    /// The documents whose diagnostics are out of date in the editor.
    unpublished: BTreeSet<String>,
    is_shut_down: bool,
}

/// The error response to a request.
struct Failure(ErrorCode, String);

impl Server<'_> {
    /// Asks to be told of files that change outside the editor, if the editor offers that.
    fn watch_files(&self, client: &Value) -> io::Result<()> {
        let can_watch = "/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration";
        if client.pointer(can_watch) != Some(&Value::Bool(true)) {
            return Ok(());
        }
        let extensions = notations::extensions().join(",");
        let charts = format!("**/*.{{{extensions},{}}}", extensions.to_uppercase());
        let patterns = [charts, format!("**/{CONFIGURATION_FILE}")];
        let registration = json!({
            "id": "files",
            "method": notification::DidChangeWatchedFiles::METHOD,
            "registerOptions": {"watchers": patterns.map(|it| json!({"globPattern": it}))},
        });
        let method = request::RegisterCapability::METHOD.to_owned();
        let params = json!({"registrations": [registration]});
        self.send(Request::new(0.into(), method, params))
    }

    /// Publishes diagnostics only while no message is waiting, so a burst of edits costs one check.
    fn next_message(&mut self) -> io::Result<Option<Message>> {
        loop {
            if let Ok(message) = self.connection.receiver.try_recv() {
                return Ok(Some(message));
            }
            match self.unpublished.pop_first() {
                Some(uri) => self.publish(&uri)?,
                None => return Ok(self.connection.receiver.recv().ok()),
            }
        }
    }

    fn publish(&self, uri: &str) -> io::Result<()> {
        let Some(document) = self.documents.get(uri) else {
            return Ok(());
        };
        match catching_panics(|| Ok(diagnostics::all(document))) {
            Ok(all) => self.notify::<notification::PublishDiagnostics>(
                PublishDiagnosticsParams::new(document.uri.clone(), all, Some(document.version)),
            ),
            Err(Failure(_, message)) => {
                let typ = MessageType::ERROR;
                self.notify::<notification::ShowMessage>(ShowMessageParams { typ, message })
            }
        }
    }

    fn handle_notification(&mut self, note: Notification) -> io::Result<()> {
        if let Some(opened) = parameters::<notification::DidOpenTextDocument>(&note) {
            let uri = opened.text_document.uri.to_string();
            self.unpublished.insert(uri.clone());
            self.documents
                .insert(uri, Document::open(opened.text_document));
        } else if let Some(changed) = parameters::<notification::DidChangeTextDocument>(&note) {
            let uri = changed.text_document.uri.to_string();
            if let Some(document) = self.documents.get_mut(&uri) {
                document.version = changed.text_document.version;
                for change in changed.content_changes {
                    document.edit(change);
                }
                self.unpublished.insert(uri);
            }
        } else if let Some(closed) = parameters::<notification::DidCloseTextDocument>(&note) {
            let uri = closed.text_document.uri;
            self.documents.remove(uri.as_str());
            let cleared = PublishDiagnosticsParams::new(uri, Vec::new(), None);
            self.notify::<notification::PublishDiagnostics>(cleared)?;
        } else if let notification::DidSaveTextDocument::METHOD
        | notification::DidChangeWatchedFiles::METHOD = note.method.as_str()
        {
            for (uri, document) in &mut self.documents {
                document.forget_other_files();
                self.unpublished.insert(uri.clone());
            }
        }
        Ok(())
    }

    fn answer(&mut self, request: Request) -> io::Result<()> {
        let Request { id, method, params } = request;
        let result = if self.is_shut_down {
            let message = "the server is shut down".into();
            Err(Failure(ErrorCode::InvalidRequest, message))
        } else if method == request::Shutdown::METHOD {
            self.is_shut_down = true;
            self.unpublished.clear();
            Ok(Value::Null)
        } else {
            catching_panics(|| self.dispatch(&method, params))
        };
        self.send(match result {
            Ok(result) => Response::new_ok(id, result),
            Err(Failure(code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    fn dispatch(&self, method: &str, params: Value) -> Result<Value, Failure> {
        let open = &self.documents;
        let refused = |message| Failure(ErrorCode::RequestFailed, message);
        match method {
            CodeActionRequest::METHOD => handle::<CodeActionRequest>(params, |it| {
                let document = open.get(it.text_document.uri.as_str());
                Ok(document.map(|document| diagnostics::fixes(document, it.range)))
            }),
            Completion::METHOD => handle::<Completion>(params, |it| {
                Ok(self.at(&it.text_document_position, |document, offset| {
                    completion::complete(document, offset, open)
                }))
            }),
            GotoDefinition::METHOD => handle::<GotoDefinition>(params, |it| {
                Ok(
                    self.at(&it.text_document_position_params, |document, offset| {
                        navigation::definition(document, offset, open)
                    }),
                )
            }),
            References::METHOD => handle::<References>(params, |it| {
                Ok(self.at(&it.text_document_position, |document, offset| {
                    navigation::references(document, offset, open)
                }))
            }),
            DocumentHighlightRequest::METHOD => handle::<DocumentHighlightRequest>(params, |it| {
                Ok(
                    self.at(&it.text_document_position_params, |document, offset| {
                        navigation::highlights(document, offset, open)
                    }),
                )
            }),
            HoverRequest::METHOD => handle::<HoverRequest>(params, |it| {
                Ok(
                    self.at(&it.text_document_position_params, |document, offset| {
                        hover::hover(document, offset, open)
                    }),
                )
            }),
            PrepareRenameRequest::METHOD => handle::<PrepareRenameRequest>(params, |it| {
                Ok(self.at(&it, |document, offset| {
                    rename::prepare(document, offset, open)
                }))
            }),
            Rename::METHOD => handle::<Rename>(params, |it| {
                let renamed = self.at(&it.text_document_position, |document, offset| {
                    Some(rename::rename(document, offset, &it.new_name, open))
                });
                renamed.transpose().map_err(refused)
            }),
            DocumentSymbolRequest::METHOD => handle::<DocumentSymbolRequest>(params, |it| {
                Ok(self.chart(&it.text_document).map(outline::outline))
            }),
            SemanticTokensFullRequest::METHOD => {
                handle::<SemanticTokensFullRequest>(params, |it| {
                    Ok(self.chart(&it.text_document).map(colours::colours))
                })
            }
            Formatting::METHOD => handle::<Formatting>(params, |it| {
                Ok(self.chart(&it.text_document).and_then(formatting::edits))
            }),
            _ => Err(Failure(
                ErrorCode::MethodNotFound,
                format!("unknown method `{method}`"),
            )),
        }
    }

    fn chart(&self, document: &TextDocumentIdentifier) -> Option<&Document> {
        let document = self.documents.get(document.uri.as_str());
        document.filter(|it| it.is_chart())
    }

    /// Runs a feature at a place in a chart.
    fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        feature: impl FnOnce(&Document, u32) -> Option<T>,
    ) -> Option<T> {
        let document = self.chart(&place.text_document)?;
        feature(document, document.positions.offset(place.position))
    }

    fn notify<N: notification::Notification>(&self, params: N::Params) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.to_owned(), params))
    }

    fn send(&self, message: impl Into<Message>) -> io::Result<()> {
        let sent = self.connection.sender.send(message.into());
        sent.map_err(|_| io::Error::new(io::ErrorKind::BrokenPipe, "the editor has left"))
    }
}

/// The parameters of `note`, if it is a well-formed `N`.
fn parameters<N: notification::Notification>(note: &Notification) -> Option<N::Params> {
    let params = (note.method == N::METHOD).then(|| note.params.clone())?;
    serde_json::from_value(params).ok()
}

fn handle<R: request::Request>(
    params: Value,
    handler: impl FnOnce(R::Params) -> Result<R::Result, Failure>,
) -> Result<Value, Failure> {
    let invalid = |error: serde_json::Error| Failure(ErrorCode::InvalidParams, error.to_string());
    let result = handler(serde_json::from_value(params).map_err(invalid)?)?;
    serde_json::to_value(result).map_err(invalid)
}

/// A panic on one document must not end the server for all others.
fn catching_panics<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let message = "tpv has a fault on this text; the server's log says where";
        Err(Failure(ErrorCode::InternalError, message.into()))
    })
}
