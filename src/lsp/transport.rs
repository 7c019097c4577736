//! Drives tower-lsp's service from standard input and output.
//!
//! This replaces `tower_lsp::Server`, which outlives `exit`, drops what is sent right behind `initialize`,
//! and lets four slow requests hold up edits and cancellations.

use std::sync::mpsc;
use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::task::JoinSet;
use tower::Service;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LspService};

use super::backend::Backend;
use super::framing;

/// How long answers that are under way may delay the exit.
const GRACE: Duration = Duration::from_secs(2);

enum Input {
    Message(Result<Value, String>),
    EditorGone,
}

#[derive(Clone)]
struct Output(mpsc::Sender<Option<Value>>);

impl Output {
    fn send(&self, message: impl serde::Serialize) {
        let mut message = json!(message);
        // JSON-RPC allows no `"params": null`, which tower-lsp writes for requests without any.
        if let Some(fields) = message.as_object_mut().filter(|fields| fields.get("params") == Some(&Value::Null)) {
            fields.remove("params");
        }
        let _ = self.0.send(Some(message));
    }

    fn refuse(&self, id: Id, error: Error, cause: impl Into<String>) {
        self.send(Response::from_error(id, Error { message: cause.into().into(), ..error }));
    }
}

/// Returns whether the client asked for a shutdown before the end.
pub async fn run(mut service: LspService<Backend>, socket: ClientSocket) -> bool {
    let (inputs, mut input) = unbounded_channel();
    read_input(inputs.clone());
    let (output, written) = write_output(inputs.clone());
    let (to_client, mut from_client) = socket.split();
    let forwarded = output.clone();
    tokio::spawn(to_client.for_each(move |request| {
        forwarded.send(request);
        std::future::ready(())
    }));

    let (mut answers, mut was_shut_down) = (JoinSet::new(), false);
    while let Some(Input::Message(message)) = input.recv().await {
        while answers.try_join_next().is_some() {}
        let request = match message.map(classify) {
            Ok(Ok(Message::Request(request))) => request,
            Ok(Ok(Message::Response(response))) => {
                let _ = from_client.send(response).await;
                continue;
            }
            Ok(Err((id, cause))) => {
                output.refuse(id, Error::invalid_request(), cause);
                continue;
            }
            Err(cause) => {
                output.refuse(Id::Null, Error::parse_error(), cause);
                continue;
            }
        };
        let (method, id) = (request.method().to_owned(), request.id().cloned());
        match (method.as_str(), id) {
            ("exit", _) => break,
            // tower-lsp would never answer.
            (method, Some(id)) if method.starts_with("$/") => {
                output.send(Response::from_error(id, Error::method_not_found()));
                continue;
            }
            ("initialize", _) => watch_editor(request.params().map(|params| &params["processId"]), inputs.clone()),
            _ => {}
        }
        // The first poll runs a handler up to its first wait, so that each takes its turn in the order sent.
        let mut answer = service.call(request);
        let std::task::Poll::Ready(response) = futures::poll!(&mut answer) else {
            let output = output.clone();
            answers.spawn(async move { answer.await.into_iter().flatten().for_each(|response| output.send(response)) });
            continue;
        };
        if let Ok(Some(response)) = response {
            was_shut_down |= method == "shutdown" && response.is_ok();
            output.send(response);
        }
    }
    let finish = async {
        while answers.join_next().await.is_some() {}
        let _ = output.0.send(None);
        let _ = written.await;
    };
    let _ = tokio::time::timeout(GRACE, finish).await;
    was_shut_down
}

fn read_input(inputs: UnboundedSender<Input>) {
    super::spawn("reader", move || {
        let mut stdin = std::io::stdin().lock();
        while let Some(message) = framing::read(&mut stdin) {
            let _ = inputs.send(Input::Message(message));
        }
        let _ = inputs.send(Input::EditorGone);
    });
}

/// The receiver ends once `None` has been sent and all before it is written.
fn write_output(inputs: UnboundedSender<Input>) -> (Output, tokio::sync::oneshot::Receiver<()>) {
    let (sender, messages) = mpsc::channel();
    let (done, written) = tokio::sync::oneshot::channel();
    super::spawn("writer", move || {
        while let Ok(Some(message)) = messages.recv() {
            if framing::write(&mut std::io::stdout().lock(), &message).is_err() {
                let _ = inputs.send(Input::EditorGone);
                break;
            }
        }
        let _ = done.send(());
    });
    (Output(sender), written)
}

/// The end of the input is not enough: another child of a dead editor may hold the pipe open.
#[cfg(unix)]
fn watch_editor(process: Option<&Value>, inputs: UnboundedSender<Input>) {
    use rustix::process::{Pid, test_kill_process};
    let is_alive = |pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH);
    let id = process.and_then(Value::as_u64).and_then(|id| i32::try_from(id).ok());
    // An editor that we cannot see from the start runs outside our container.
    let Some(pid) = id.and_then(Pid::from_raw).filter(|&pid| is_alive(pid)) else { return };
    tokio::spawn(async move {
        while is_alive(pid) {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        let _ = inputs.send(Input::EditorGone);
    });
}

#[cfg(not(unix))]
fn watch_editor(_: Option<&Value>, _: UnboundedSender<Input>) {}

enum Message {
    Request(Request),
    Response(Response),
}

/// Also mends what the specification allows and tower-lsp refuses.
fn classify(mut message: Value) -> Result<Message, (Id, String)> {
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    let Some(fields) = message.as_object_mut() else {
        return Err((id, "a message must be one JSON object".into()));
    };
    let Some(method) = fields.get("method").cloned() else {
        return match (fields.remove("error").filter(|error| !error.is_null()), fields.remove("result")) {
            (Some(error), _) => {
                let error = serde_json::from_value(error).unwrap_or_else(|_| Error::internal_error());
                Ok(Message::Response(Response::from_error(id, error)))
            }
            (None, Some(result)) => Ok(Message::Response(Response::from_ok(id, result))),
            (None, None) => Err((id, "the message has no method, result or error".into())),
        };
    };
    match method.as_str() {
        Some("shutdown") => drop(fields.remove("params")),
        Some("initialized") => drop(fields.insert("params".into(), json!({}))),
        // `Abilities` reads these as JSON: lsp-types misspells some, and fails on one odd value.
        Some("initialize") => {
            if let Some(params) = fields.get_mut("params").and_then(Value::as_object_mut) {
                let capabilities = json!({ "experimental": params.get("capabilities") });
                params.insert("capabilities".into(), capabilities);
            }
        }
        _ => fields.get_mut("params").into_iter().for_each(clamp_positions),
    }
    serde_json::from_value(message).map(Message::Request).map_err(|error| (id, error.to_string()))
}

/// Clients say "the end of the line" with -1 or a huge number, and an edit must not be lost over that.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field.as_f64()) {
                    ("line" | "character", Some(number)) => {
                        *field = json!(if number < 0.0 { u32::MAX } else { number as u32 });
                    }
                    _ => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}
