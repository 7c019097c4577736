//! Editor features, over an immutable snapshot and in byte offsets.

pub mod actions;
mod built_ins;
pub mod completion;
mod cursor;
pub mod declarations;
pub mod definition;
mod events;
pub mod graph;
mod guesses;
pub mod hierarchy;
pub mod hints;
pub mod hover;
mod items;
mod jsdoc;
pub mod lens;
pub mod markdown;
pub mod outline;
pub mod references;
mod repair;
pub mod signature;
mod snapshot;
pub mod tokens;

pub use items::{Completion, Hover, ItemKind};
pub use snapshot::Snapshot;
