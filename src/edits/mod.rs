//! Turns the answers of `semantics` into changes of text, or into reasons not to make them.

pub mod rename;
