//! Scripts, lowered to a small language that is the same for JavaScript and TypeScript.

mod ir;

pub use ir::*;
