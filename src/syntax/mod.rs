//! Turns one file into an owned summary. Knows no other file.

pub mod edit;
pub mod expression;
pub mod html;
pub mod script;

pub use html::Html;
pub use script::{FunctionId, Node, NodeId, Script};
