//! A small editor: speaks the protocol to the real binary.
//!
//! A place in a file is given as a piece of its text, with `^` for the cursor: `"'ca^rt'"`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::support::{Workspace, command};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// What a current editor can do, short of pulling diagnostics.
pub fn capabilities() -> Value {
    json!({
        "window": { "workDoneProgress": true, "showDocument": { "support": true } },
        "workspace": { "applyEdit": true, "didChangeWatchedFiles": { "dynamicRegistration": true } },
        "textDocument": {
            "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1, 2] } },
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "rename": { "prepareSupport": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
                "isPreferredSupport": true,
            },
        },
        "experimental": { "statusNotification": true, "commands": { "commands": ["angularjs-analyzer.showLocations"] } },
    })
}

pub struct Client {
    pub process: Child,
    root: PathBuf,
    inbox: mpsc::Receiver<Value>,
    last_id: u32,
    /// The version and text of each open file.
    buffers: BTreeMap<String, (u32, String)>,
    /// The server's capabilities.
    pub offered: Value,
    /// The notifications and requests that have been received.
    pub log: Vec<Value>,
    /// What is on show for each file that has any.
    pub diagnostics: BTreeMap<String, Vec<Value>>,
    /// The server's requests of this method get an error.
    pub refuses: Option<&'static str>,
}

impl Client {
    pub fn start(workspace: &Workspace) -> Self {
        Self::start_with(workspace, json!({}))
    }

    /// `overrides` replaces fields of the `initialize` parameters.
    pub fn start_with(workspace: &Workspace, overrides: Value) -> Self {
        let mut client = Self::spawn(workspace.root());
        let mut params = json!({ "processId": null, "rootUri": client.uri(""), "capabilities": capabilities() });
        params.as_object_mut().unwrap().extend(overrides.as_object().unwrap().clone());
        client.offered = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    /// A server that has been sent nothing yet.
    pub fn spawn(root: &Path) -> Self {
        Self::spawn_with(root, &[])
    }

    pub fn spawn_with(root: &Path, flags: &[&str]) -> Self {
        let mut process =
            command(root).arg("server").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|read| read > 0) {
                let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
                if output.read_line(&mut header).is_err() || output.read_exact(&mut body).is_err() {
                    break;
                }
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let (buffers, offered, log, diagnostics) = Default::default();
        Self { process, root: root.to_owned(), inbox, last_id: 0, buffers, offered, log, diagnostics, refuses: None }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.process.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request without waiting, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send_body(
            &json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string(),
        );
        self.last_id.into()
    }

    /// The result or the error of the request with this id.
    pub fn answer(&mut self, id: &Value) -> Result<Value, Value> {
        loop {
            let mut message = self.receive();
            if message.get("method").is_none() && message["id"] == *id {
                return message.get("result").cloned().ok_or_else(|| message["error"].take());
            }
        }
    }

    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.ask(method, params);
        self.answer(&id)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.try_request(method, params).unwrap_or_else(|error| panic!("{method}: {error}"))
    }

    /// Takes one message, and does what an editor would with it.
    pub fn receive(&mut self) -> Value {
        let message =
            self.inbox.recv_timeout(PATIENCE).unwrap_or_else(|error| panic!("{error}; shown: {:#?}", self.findings()));
        self.handle(message)
    }

    /// Takes the messages that have arrived, and waits for none.
    pub fn receive_waiting(&mut self) {
        while let Ok(message) = self.inbox.try_recv() {
            self.handle(message);
        }
    }

    fn handle(&mut self, message: Value) -> Value {
        let (params, mut result) = (&message["params"], Value::Null);
        match message["method"].as_str() {
            None => return message,
            method if method == self.refuses => {
                let error = json!({ "code": -32601, "message": "not here" });
                self.send_body(&json!({ "jsonrpc": "2.0", "id": message["id"], "error": error }).to_string());
                return message;
            }
            Some("textDocument/publishDiagnostics") => {
                self.diagnostics
                    .insert(self.file_of(&params["uri"]), params["diagnostics"].as_array().unwrap().clone());
                self.diagnostics.retain(|_, all| !all.is_empty());
            }
            Some("workspace/applyEdit") => {
                self.apply(&params["edit"]);
                result = json!({ "applied": true });
            }
            Some("window/showDocument") => result = json!({ "success": true }),
            Some(_) => {}
        }
        if let Some(id) = message.get("id") {
            self.send_body(&json!({ "jsonrpc": "2.0", "id": id, "result": result }).to_string());
        }
        self.log.push(message.clone());
        message
    }

    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        while !is_done(self) {
            self.receive();
        }
    }

    /// The parameters of each message of this method so far.
    pub fn received(&self, method: &str) -> Vec<&Value> {
        self.log.iter().filter(|message| message["method"] == method).map(|message| &message["params"]).collect()
    }

    /// Each finding on show, hints aside, as `file:line rule`.
    pub fn findings(&self) -> Vec<String> {
        let all = self.diagnostics.iter().flat_map(|(file, all)| all.iter().map(move |diagnostic| (file, diagnostic)));
        let brief =
            |(file, it): (_, &Value)| format!("{file}:{} {}", line(&it["range"]), it["code"].as_str().unwrap_or("-"));
        all.filter(|(_, diagnostic)| diagnostic["severity"] != 4).map(brief).collect()
    }

    pub fn wait_for_findings(&mut self, expected: &[&str]) {
        self.wait_until(|client| client.findings() == expected);
    }

    pub fn uri(&self, file: &str) -> String {
        Url::from_file_path(self.root.join(file)).unwrap().into()
    }

    pub fn file_of(&self, uri: &Value) -> String {
        let path = Url::parse(uri.as_str().unwrap()).unwrap().to_file_path().unwrap();
        path.strip_prefix(&self.root).unwrap_or(&path).to_string_lossy().replace('\\', "/")
    }

    /// The buffer, or else the file on disk.
    pub fn text(&self, file: &str) -> String {
        self.buffers.get(file).map_or_else(|| std::fs::read_to_string(self.root.join(file)).unwrap(), |it| it.1.clone())
    }

    pub fn is_open(&self, file: &str) -> bool {
        self.buffers.contains_key(file)
    }

    pub fn open(&mut self, file: &str) {
        self.open_with(file, &self.text(file));
    }

    pub fn open_with(&mut self, file: &str, text: &str) {
        self.buffers.insert(file.into(), (1, text.into()));
        let document = json!({ "uri": self.uri(file), "languageId": "javascript", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, file: &str) {
        self.buffers.remove(file);
        self.notify("textDocument/didClose", self.document(file));
    }

    /// Replaces a range of bytes in the buffer, which is opened if need be.
    pub fn splice(&mut self, file: &str, bytes: std::ops::Range<usize>, new: &str) {
        if !self.is_open(file) {
            self.open(file);
        }
        let uri = self.uri(file);
        let (version, text) = self.buffers.get_mut(file).unwrap();
        let range = json!({ "start": position(text, bytes.start), "end": position(text, bytes.end) });
        text.replace_range(bytes, new);
        *version += 1;
        let params = json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [{ "range": range, "text": new }] });
        self.notify("textDocument/didChange", params);
    }

    /// Replaces the first `old` in the buffer.
    pub fn replace(&mut self, file: &str, old: &str, new: &str) {
        let start = self.text(file).find(old).unwrap_or_else(|| panic!("no {old:?} in {file}"));
        self.splice(file, start..start + old.len(), new);
    }

    /// Reports these paths as a file watcher would.
    pub fn changed_on_disk(&mut self, files: &[&str]) {
        let event =
            |file: &&str| json!({ "uri": self.uri(file), "type": if self.root.join(file).exists() { 2 } else { 3 } });
        let changes: Vec<Value> = files.iter().map(event).collect();
        self.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    }

    pub fn apply_edits(&mut self, file: &str, edits: &[Value]) {
        let text = self.text(file);
        let mut edits: Vec<_> =
            edits.iter().map(|edit| (bytes(&text, &edit["range"]), edit["newText"].as_str().unwrap())).collect();
        edits.sort_by_key(|(range, _)| range.start);
        edits.into_iter().rev().for_each(|(range, new)| self.splice(file, range, new));
    }

    /// The text that a file would have after these edits.
    pub fn edited(&self, file: &str, edits: &[Value]) -> String {
        let mut text = self.text(file);
        let mut edits: Vec<_> =
            edits.iter().map(|edit| (bytes(&text, &edit["range"]), edit["newText"].as_str().unwrap())).collect();
        edits.sort_by_key(|(range, _)| range.start);
        edits.into_iter().rev().for_each(|(range, new)| text.replace_range(range, new));
        text
    }

    /// Applies a workspace edit to the buffers.
    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            self.apply_edits(&self.file_of(&json!(uri)), edits.as_array().unwrap());
        }
    }

    pub fn document(&self, file: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(file) } })
    }

    /// Parameters for the cursor in the first such piece of the file; without a `^`, at its start.
    pub fn at(&self, file: &str, piece: &str) -> Value {
        let text = self.text(file);
        let cursor = piece.rfind('^');
        let plain = cursor.map_or(piece.into(), |cursor| [&piece[..cursor], &piece[cursor + 1..]].concat());
        let start = text.find(&plain).unwrap_or_else(|| panic!("no {plain:?} in {file}"));
        json!({ "textDocument": { "uri": self.uri(file) }, "position": position(&text, start + cursor.unwrap_or(0)) })
    }

    /// Sends `textDocument/<method>` for a place, with more parameters.
    pub fn try_at(&mut self, method: &str, file: &str, piece: &str, more: Value) -> Result<Value, Value> {
        let mut params = self.at(file, piece);
        params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        self.try_request(&format!("textDocument/{method}"), params)
    }

    pub fn request_at(&mut self, method: &str, file: &str, piece: &str) -> Value {
        self.try_at(method, file, piece, json!({})).unwrap_or_else(|error| panic!("{method}: {error}"))
    }

    /// A range as `file:line text`.
    pub fn show(&self, file: &str, range: &Value) -> String {
        let text = self.text(file);
        format!("{file}:{} {}", line(range), &text[bytes(&text, range)]).trim_end().into()
    }

    /// Each location as `file:line text`.
    pub fn show_all(&self, locations: &Value) -> Vec<String> {
        items(locations).iter().map(|it| self.show(&self.file_of(&it["uri"]), &it["range"])).collect()
    }

    pub fn definitions(&mut self, file: &str, piece: &str) -> Vec<String> {
        let found = self.request_at("definition", file, piece);
        self.show_all(&found)
    }

    /// Without the definition.
    pub fn references(&mut self, file: &str, piece: &str) -> Vec<String> {
        let found = self.try_at("references", file, piece, json!({ "context": { "includeDeclaration": false } }));
        self.show_all(&found.unwrap())
    }

    pub fn hover(&mut self, file: &str, piece: &str) -> String {
        self.request_at("hover", file, piece)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    /// The labels, best first.
    pub fn completions(&mut self, file: &str, piece: &str) -> Vec<String> {
        let mut list = items(&self.request_at("completion", file, piece)["items"]).to_vec();
        list.sort_by_key(|item| item["sortText"].as_str().map(String::from));
        list.iter().map(|item| item["label"].as_str().unwrap().into()).collect()
    }

    /// Accepts the completion with this label, and gives the file's new text.
    pub fn accept(&mut self, file: &str, piece: &str, label: &str) -> String {
        let list = self.request_at("completion", file, piece);
        let item = items(&list["items"]).iter().find(|item| item["label"] == label).unwrap_or_else(|| panic!("{list}"));
        self.apply_edits(file, &[&[item["textEdit"].clone()], items(&item["additionalTextEdits"])].concat());
        self.text(file)
    }

    /// Applies the rename to the buffers, or gives the reason for its refusal.
    pub fn rename(&mut self, file: &str, piece: &str, name: &str) -> Result<(), String> {
        let edit = self.try_at("rename", file, piece, json!({ "newName": name }));
        edit.map(|edit| self.apply(&edit)).map_err(|error| error["message"].as_str().unwrap().into())
    }

    /// Waits for the process to end.
    pub fn exit_code(&mut self) -> i32 {
        while let Ok(message) =
            self.inbox.recv_timeout(PATIENCE).map_err(|error| assert_ne!(error, mpsc::RecvTimeoutError::Timeout))
        {
            self.log.push(message);
        }
        // `wait` would close the input, which ends the server by itself.
        let _input = self.process.stdin.take();
        self.process.wait().unwrap().code().unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Empty for `null`.
pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The first line of a range, counted from 1.
pub fn line(range: &Value) -> u64 {
    range["start"]["line"].as_u64().unwrap() + 1
}

fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |position: &Value| {
        let start: usize =
            text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize).map(str::len).sum();
        let units: Vec<u16> =
            text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize).collect();
        start + String::from_utf16(&units).unwrap().len()
    };
    offset(&range["start"])..offset(&range["end"])
}
