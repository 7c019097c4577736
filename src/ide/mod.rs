//! Editor features, over an immutable snapshot and in byte offsets.

pub mod actions;
mod built_ins;
pub mod completion;
mod cursor;
pub mod declarations;
pub mod definition;
mod events;
pub mod graph;
pub mod hierarchy;
pub mod hints;
pub mod hover;
mod index;
mod items;
mod jsdoc;
pub mod lens;
pub mod markdown;
pub mod outline;
pub mod references;
pub mod rename;
mod repair;
pub mod signature;
mod snapshot;
mod states;
mod symbol;
mod template;
pub mod tokens;
mod written;

pub use items::{Completion, Hover, ItemKind};
pub use snapshot::Snapshot;
pub use symbol::{Occurrence, Spelling, Symbol};
