//! The language server.
//!
//! `transport` feeds messages to the handlers of `backend`, in order. They only put events in the `queue` of `worker`,
//! which owns the documents and analyses. A request gets the `State` as of its place in that queue, and is
//! answered on another thread; `publisher` reports the findings of the newest state.

mod abilities;
mod backend;
mod commands;
mod configuring;
mod context;
mod document;
mod failure;
mod framing;
mod message;
mod notifier;
mod offer;
mod patience;
mod poller;
mod positions;
mod project;
mod publisher;
mod queue;
mod requests;
mod state;
mod threads;
mod transport;
mod worker;

pub use transport::serve;
