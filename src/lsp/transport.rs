//! Drives tower-lsp's service from standard input and output.
//!
//! This replaces `tower_lsp::Server`, which outlives `exit`, drops what is sent right behind `initialize`,
//! and lets four slow requests hold up edits and cancellations.

use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tower::Service;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Response};

use super::backend::Backend;
use super::framing;
use super::message::{Message, classify};
use super::threads::spawn;
use crate::stack;

/// How long answers that are under way may delay the exit.
const GRACE: Duration = Duration::from_secs(2);

const SERVER_NOT_INITIALIZED: ErrorCode = ErrorCode::ServerError(-32002);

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

    /// A long result is moved into its message, not copied.
    fn answer(&self, response: Response) {
        match response.into_parts() {
            (id, Ok(result)) => {
                let mut message = json!({ "jsonrpc": "2.0", "id": id });
                message["result"] = result;
                let _ = self.0.send(Some(message));
            }
            (id, Err(error)) => self.send(Response::from_error(id, error)),
        }
    }

    fn refuse(&self, id: Id, error: Error, cause: impl Into<String>) {
        self.send(Response::from_error(id, Error { message: cause.into().into(), ..error }));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    Initialized,
    ShutDown,
}

impl Stage {
    /// tower-lsp minds the stage only for methods that it knows, and never answers an unknown `$/` request.
    fn refusal(self, method: &str) -> Option<Error> {
        match self {
            Self::New if method != "initialize" => {
                Some(Error { code: SERVER_NOT_INITIALIZED, message: "Server not initialized".into(), data: None })
            }
            Self::ShutDown => Some(Error::invalid_request()),
            _ => method.starts_with("$/").then(Error::method_not_found),
        }
    }
}

/// Serves one client on standard input and output, for no longer than the process `editor` lives.
pub fn serve(editor: Option<u32>) -> ExitCode {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = match runtime.enable_time().thread_stack_size(stack::thread_size()).max_blocking_threads(4).build() {
        Ok(runtime) => runtime,
        Err(error) => {
            eprintln!("error: cannot start the server: {error}");
            return ExitCode::from(2);
        }
    };
    let stage = runtime.block_on(run(editor));
    // A request that is still running has no one left to answer.
    runtime.shutdown_background();
    ExitCode::from(u8::from(stage != Stage::ShutDown))
}

/// Returns the stage in which the conversation ended.
async fn run(editor: Option<u32>) -> Stage {
    let (mut service, socket) = LspService::new(Backend::new);
    let (stage, stage_now) = watch::channel(Stage::New);
    let (inputs, mut input) = unbounded_channel();
    watch_editor(editor.map(u64::from), inputs.clone());
    read_input(inputs.clone());
    let (output, written) = write_output(inputs.clone());
    let (to_client, mut from_client) = socket.split();
    let forwarded = output.clone();
    tokio::spawn(to_client.for_each(move |request| {
        // After `shutdown` the server volunteers nothing, but a command that is under way may still finish.
        let is_for_command = matches!(request.method(), "workspace/applyEdit" | "window/showDocument");
        if is_for_command || *stage_now.borrow() != Stage::ShutDown {
            forwarded.send(request);
        }
        std::future::ready(())
    }));

    let mut answers = JoinSet::new();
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
        let method = request.method().to_owned();
        if method == "exit" {
            break;
        }
        if let Some((id, error)) = request.id().zip(stage.borrow().refusal(&method)) {
            output.send(Response::from_error(id.clone(), error));
            continue;
        }
        let editor = request.params().and_then(|params| params["processId"].as_u64());
        // The first poll runs a handler up to its first wait, so that each takes its turn in the order sent.
        let mut answer = service.call(request);
        let std::task::Poll::Ready(response) = futures::poll!(&mut answer) else {
            let output = output.clone();
            answers
                .spawn(async move { answer.await.into_iter().flatten().for_each(|response| output.answer(response)) });
            continue;
        };
        if let Ok(Some(response)) = response {
            match method.as_str() {
                "initialize" if response.is_ok() => {
                    stage.send_replace(Stage::Initialized);
                    watch_editor(editor, inputs.clone());
                }
                "shutdown" if response.is_ok() => stage.send_modify(|stage| *stage = Stage::ShutDown),
                _ => {}
            }
            output.send(response);
        }
    }
    let finish = async {
        while answers.join_next().await.is_some() {}
        let _ = output.0.send(None);
        let _ = written.await;
    };
    let _ = tokio::time::timeout(GRACE, finish).await;
    *stage.borrow()
}

fn read_input(inputs: UnboundedSender<Input>) {
    spawn("reader", move || {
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
    spawn("writer", move || {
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
fn watch_editor(process: Option<u64>, inputs: UnboundedSender<Input>) {
    use rustix::process::{Pid, test_kill_process};
    let is_alive = |pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH);
    let id = process.and_then(|id| i32::try_from(id).ok());
    // An editor that we cannot see from the start runs outside our container.
    let Some(pid) = id.and_then(Pid::from_raw).filter(|&pid| is_alive(pid)) else { return };
    tokio::spawn(async move {
        while is_alive(pid) {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        let _ = inputs.send(Input::EditorGone);
    });
}

#[cfg(windows)]
fn watch_editor(process: Option<u64>, inputs: UnboundedSender<Input>) {
    use windows_sys::Win32::Foundation::WAIT_OBJECT_0;
    use windows_sys::Win32::System::Threading::{INFINITE, OpenProcess, PROCESS_SYNCHRONIZE, WaitForSingleObject};
    let Some(id) = process.and_then(|id| u32::try_from(id).ok()) else { return };
    // SAFETY: it takes plain numbers. The handle stays open for as long as the server runs.
    let editor = unsafe { OpenProcess(PROCESS_SYNCHRONIZE, 0, id) } as usize;
    std::thread::spawn(move || {
        // SAFETY: the handle is open, or null, for which the wait fails.
        if unsafe { WaitForSingleObject(editor as _, INFINITE) } == WAIT_OBJECT_0 {
            let _ = inputs.send(Input::EditorGone);
        }
    });
}
