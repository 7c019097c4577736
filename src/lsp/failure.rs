//! Turns a refused or panicking job into an error for the client.

use tower_lsp::jsonrpc::{Error, ErrorCode};

use super::abilities::NAME;

const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

/// The request was well formed, and this is why it cannot be done.
pub fn failed(reason: String) -> Error {
    Error { code: REQUEST_FAILED, message: reason.into(), data: None }
}

/// Turns a panic into a message for the user.
pub fn guarded<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("internal error in {NAME}: {}", cause.unwrap_or("unknown cause"))
    })
}
