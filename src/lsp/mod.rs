//! The language server.
//!
//! `transport` feeds messages to the handlers of `backend`, in order. They only queue events for `worker`,
//! which owns the documents and analyses. A request gets the `State` as of its place in that queue, and is
//! answered on another thread; `publisher` reports the findings of the newest state.

mod abilities;
mod backend;
mod commands;
mod context;
mod document;
mod framing;
mod message;
mod notifier;
mod poller;
mod project;
mod publisher;
mod requests;
mod state;
mod transport;
mod worker;

use std::process::ExitCode;
use std::thread::Builder;

use tower_lsp::LspService;

use crate::stack;

const NAME: &str = "angularjs-analyzer";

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
    let (service, socket) = LspService::new(backend::Backend::new);
    let was_shut_down = runtime.block_on(transport::run(service, socket, editor));
    // A request that is still running has no one left to answer.
    runtime.shutdown_background();
    ExitCode::from(u8::from(!was_shut_down))
}

/// Starts a thread that only reads or writes messages.
fn spawn(name: &str, job: impl FnOnce() + Send + 'static) {
    start(Builder::new(), name, job);
}

/// Starts a thread that works on an analysis.
fn spawn_with_large_stack(name: &str, job: impl FnOnce() + Send + 'static) {
    start(Builder::new().stack_size(stack::thread_size()), name, job);
}

fn start(thread: Builder, name: &str, job: impl FnOnce() + Send + 'static) {
    if let Err(error) = thread.name(name.into()).spawn(job) {
        eprintln!("error: cannot start the server's {name} thread: {error}");
        std::process::exit(2)
    }
}

/// Turns a panic into a message for the user.
fn guarded<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("internal error in {NAME}: {}", cause.unwrap_or("unknown cause"))
    })
}
