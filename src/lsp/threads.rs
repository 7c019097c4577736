//! The server's own threads.

use std::thread::Builder;

use crate::stack;

/// Starts a thread that only reads or writes messages.
pub fn spawn(name: &str, job: impl FnOnce() + Send + 'static) {
    start(Builder::new(), name, job);
}

/// Starts a thread that works on an analysis.
pub fn spawn_with_large_stack(name: &str, job: impl FnOnce() + Send + 'static) {
    start(Builder::new().stack_size(stack::thread_size()), name, job);
}

fn start(thread: Builder, name: &str, job: impl FnOnce() + Send + 'static) {
    if let Err(error) = thread.name(name.into()).spawn(job) {
        eprintln!("error: cannot start the server's {name} thread: {error}");
        std::process::exit(2)
    }
}
