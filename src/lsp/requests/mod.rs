//! Puts the answers of `ide` into the protocol's types, in the forms that the client can take.

mod annotations;
mod editing;
mod markup;
mod navigation;
mod typing;

pub use annotations::{TOKEN_MODIFIERS, TOKEN_TYPES, hints, lenses, tokens};
pub use editing::{FIX_ALL_KIND, actions, prepare_rename, rename};
pub use navigation::{
    definition, document_symbols, highlights, injected_by, injectors, injects, references, workspace_symbols,
};
pub use typing::{LastCompletion, hover, signature};
