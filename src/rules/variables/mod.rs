//! Which undeclared variables and unset fields are mistakes, for `missing-injection` and `undefined-variable`.

mod clues;
mod fields;

pub use clues::{Clue, clue};
pub use fields::{UnsetField, unset_fields};
