//! Evaluates summaries into modules and their queues. Knows no syntax tree.

mod program;

pub use program::*;
