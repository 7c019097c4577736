//! Turns one file into an owned summary. Knows no other file.

pub mod edit;
pub mod expression;
pub mod html;
pub mod script;

pub use html::Html;
pub use script::{FunctionId, Node, NodeId, Script};

use crate::sources::FileId;

/// A node of a script. Unlike a span, it survives edits that only move text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loc {
    pub file: FileId,
    pub node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionRef {
    pub file: FileId,
    pub id: FunctionId,
}
