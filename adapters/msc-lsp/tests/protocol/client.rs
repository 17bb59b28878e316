//! A small editor with one file open, in a directory of its own.

use std::thread::JoinHandle;
use std::time::Duration;

use lsp_server::{Connection, Message, Notification, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Client {
    pub text: String,
    pub directory: TempDir,
    pub uri: String,
    pub capabilities: Value,
    connection: Connection,
    server: JoinHandle<std::io::Result<()>>,
    version: i32,
    /// The diagnostics of the current version, once they have come.
    published: Option<Value>,
}

impl Client {
    pub fn with_chart(text: &str) -> Self {
        Self::open("a chart.msc", text, &[])
    }

    /// Opens `name`, beside the saved files `others`.
    pub fn open(name: &str, text: &str, others: &[(&str, &str)]) -> Self {
        let directory = tempfile::tempdir().unwrap();
        for (name, text) in others {
            std::fs::write(directory.path().join(name), text).unwrap();
        }
        let (connection, server) = Connection::memory();
        let mut client = Self {
            text: text.into(),
            uri: format!(
                "file://{}/{}",
                directory.path().display(),
                name.replace(' ', "%20")
            ),
            directory,
            capabilities: Value::Null,
            connection,
            server: std::thread::spawn(move || msc_lsp::serve(&server)),
            version: 0,
            published: None,
        };
        let greeting = client.request("initialize", json!({"capabilities": {}}));
        client.capabilities = greeting.unwrap()["capabilities"].take();
        client.notify("initialized", json!({}));
        let item = json!({"uri": client.uri, "languageId": "", "version": 0, "text": text});
        client.notify("textDocument/didOpen", json!({"textDocument": item}));
        client
    }

    pub fn notify(&self, method: &str, params: Value) {
        let notification = Notification::new(method.into(), params);
        self.connection.sender.send(notification.into()).unwrap();
    }

    /// The result, or the message of the error.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let request = Request::new(1.into(), method.into(), params);
        self.connection.sender.send(request.into()).unwrap();
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.map_err(|error| error.message);
            }
        }
    }

    /// Asks `textDocument/{feature}` about the open file.
    pub fn ask(&mut self, feature: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({"uri": self.uri});
        self.request(&format!("textDocument/{feature}"), params)
    }

    /// Asks with the cursor at the `|` of `cursor`, which is part of the text.
    pub fn ask_at(&mut self, feature: &str, cursor: &str) -> Value {
        let params = json!({"position": self.cursor(cursor), "context": {"includeDeclaration": true, "triggerKind": 1}});
        self.ask(feature, params).unwrap()
    }

    pub fn cursor(&self, cursor: &str) -> Value {
        let start = self.text.find(&cursor.replace('|', "")).expect(cursor);
        position(&self.text, start + cursor.find('|').unwrap())
    }

    /// Types `new` over the first `old`.
    pub fn replace(&mut self, old: &str, new: &str) {
        let start = self.text.find(old).expect(old);
        let (from, to) = (
            position(&self.text, start),
            position(&self.text, start + old.len()),
        );
        self.text.replace_range(start..start + old.len(), new);
        self.change(json!({"range": {"start": from, "end": to}, "text": new}));
    }

    pub fn set_text(&mut self, text: &str) {
        self.text = text.into();
        self.change(json!({"text": text}));
    }

    /// Applies a list of text edits.
    pub fn apply(&mut self, edits: &Value) {
        let mut edits: Vec<_> = edits.as_array().unwrap().iter().collect();
        edits.sort_by_key(|edit| offset(&self.text, &edit["range"]["start"]));
        let mut text = self.text.clone();
        for edit in edits.into_iter().rev() {
            text.replace_range(
                self.bytes(&edit["range"]),
                edit["newText"].as_str().unwrap(),
            );
        }
        self.set_text(&text);
    }

    pub fn save(&mut self) {
        self.diagnostics();
        self.published = None;
        self.notify(
            "textDocument/didSave",
            json!({"textDocument": {"uri": self.uri}}),
        );
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        while self.published.is_none() {
            self.receive();
        }
        self.published.as_ref().unwrap().as_array().unwrap().clone()
    }

    pub fn codes(&mut self) -> Vec<String> {
        strings(&self.diagnostics().into(), "code")
    }

    /// `line: text` of a range in the open file, with lines counted from 1.
    pub fn show(&self, range: &Value) -> String {
        let line = range["start"]["line"].as_u64().unwrap() + 1;
        format!("{line}: {}", &self.text[self.bytes(range)])
    }

    pub fn exit(self) -> std::io::Result<()> {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }

    fn bytes(&self, range: &Value) -> std::ops::Range<usize> {
        offset(&self.text, &range["start"])..offset(&self.text, &range["end"])
    }

    fn change(&mut self, change: Value) {
        self.version += 1;
        self.published = None;
        let document = json!({"uri": self.uri, "version": self.version});
        let params = json!({"textDocument": document, "contentChanges": [change]});
        self.notify("textDocument/didChange", params);
    }

    fn receive(&mut self) -> Message {
        let patience = Duration::from_secs(60);
        let message = self.connection.receiver.recv_timeout(patience).unwrap();
        if let Message::Notification(note) = &message {
            assert_eq!(
                note.method, "textDocument/publishDiagnostics",
                "{note:?}\n{}",
                self.text
            );
            if note.params["version"] == self.version {
                self.published = Some(note.params["diagnostics"].clone());
            }
        }
        message
    }
}

/// One field of each item of a list.
pub fn strings(list: &Value, field: &str) -> Vec<String> {
    let items = list.as_array().unwrap().iter();
    items
        .map(|it| it[field].as_str().unwrap().to_owned())
        .collect()
}

pub fn position(text: &str, offset: usize) -> Value {
    let lines: Vec<_> = text[..offset].split('\n').collect();
    json!({"line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count()})
}

fn offset(text: &str, wanted: &Value) -> usize {
    let mut offsets = (0..=text.len()).filter(|&it| text.is_char_boundary(it));
    offsets.find(|&it| position(text, it) == *wanted).unwrap()
}
