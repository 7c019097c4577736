//! Editor features, over an immutable snapshot and in byte offsets.

mod console_error;
pub mod graph;
mod items;
mod symbol;
mod template;
pub mod why;

pub use items::{Completion, Hover, ItemKind};
pub use symbol::{Occurrence, Spelling, Symbol};
