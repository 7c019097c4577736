//! An open buffer.

use std::sync::Arc;

use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::context::offset;
use crate::workspace::{ColumnUnit, LineIndex, Span, apply_replacements};

pub struct Document {
    /// As the client spells it.
    pub uri: Url,
    pub version: i32,
    pub text: Arc<str>,
}

impl Document {
    /// Each change refers to the text that the one before it left.
    pub fn changed(&self, version: i32, changes: &[TextDocumentContentChangeEvent], unit: ColumnUnit) -> Self {
        let mut text = self.text.clone();
        let mut rest = changes;
        while let [first, others @ ..] = rest {
            if first.range.is_none() {
                (text, rest) = (first.text.as_str().into(), others);
                continue;
            }
            // Editors send many changes from the bottom up. Those do not move each other, so one pass does them.
            let lines = LineIndex::new(text.clone());
            let mut batch: Vec<(Span, &str)> = Vec::new();
            for change in rest {
                let Some(range) = change.range else { break };
                let (from, to) = (offset(&lines, range.start, unit), offset(&lines, range.end, unit));
                let span = Span { start: from.min(to), end: from.max(to) };
                if batch.last().is_some_and(|(last, _)| span.end >= last.start) {
                    break;
                }
                batch.push((span, &change.text));
            }
            rest = &rest[batch.len()..];
            batch.reverse();
            text = apply_replacements(&text, &batch).into();
        }
        Self { uri: self.uri.clone(), version, text }
    }
}
