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

use tower_lsp::LspService;

const NAME: &str = "angularjs-analyzer";

/// Analysis recurses as deep as the code that it reads.
const STACK_SIZE: usize = 256 << 20;

/// Serves one client on standard input and output, for no longer than the process `editor` lives.
pub fn serve(editor: Option<u32>) -> ExitCode {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = match runtime.enable_time().thread_stack_size(STACK_SIZE).max_blocking_threads(4).build() {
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

fn spawn(name: &str, job: impl FnOnce() + Send + 'static) -> std::thread::JoinHandle<()> {
    std::thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(job).unwrap_or_else(|error| {
        eprintln!("error: cannot start the server's {name} thread: {error}");
        std::process::exit(2)
    })
}

/// Turns a panic into a message for the user.
fn guarded<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("internal error in {NAME}: {}", cause.unwrap_or("unknown cause"))
    })
}
