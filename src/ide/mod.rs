//! Editor features, over an immutable snapshot and in byte offsets.

mod items;
mod symbol;
mod template;

pub use items::{Completion, Hover, ItemKind};
pub use symbol::{Occurrence, Spelling, Symbol};
