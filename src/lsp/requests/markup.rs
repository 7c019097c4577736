//! Documentation in the format that the client prefers.

use std::sync::LazyLock;

use regex::Regex;
use tower_lsp::lsp_types::{MarkupContent, MarkupKind};

use crate::lsp::state::State;

/// `formats` points to the client's list of formats for this kind of text.
pub fn markup(state: &State, formats: &str, markdown: String) -> MarkupContent {
    match state.abilities.preferred(formats, &[("markdown", true), ("plaintext", false)]) {
        Some(true) => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
        _ => MarkupContent { kind: MarkupKind::PlainText, value: plain_text(&markdown) },
    }
}

fn plain_text(markdown: &str) -> String {
    static LINK: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\[([^\]]+)\]\((https?://[^)\s]+)\)").expect("a valid pattern"));
    let (mut lines, mut is_code) = (Vec::new(), false);
    for line in markdown.lines() {
        if line.starts_with("```") {
            is_code = !is_code;
        } else if is_code {
            lines.push(line.to_owned());
        } else {
            lines.push(LINK.replace_all(line, "$1: $2").replace('`', ""));
        }
    }
    lines.join("\n")
}
