//! Replays queues as AngularJS does, once for each app. Knows no file, syntax or protocol.

mod model;

pub use model::*;
