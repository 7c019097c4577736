//! Documentation in the format that the client prefers.

use tower_lsp::lsp_types::{MarkupContent, MarkupKind};

use crate::ide::markdown::to_plain_text;
use crate::lsp::state::State;

/// `formats` points to the client's list of formats for this kind of text.
pub fn markup(state: &State, formats: &str, markdown: String) -> MarkupContent {
    match state.abilities.preferred(formats, &[("markdown", true), ("plaintext", false)]) {
        Some(true) => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
        _ => MarkupContent { kind: MarkupKind::PlainText, value: to_plain_text(&markdown) },
    }
}
