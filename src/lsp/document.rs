//! The open buffers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::positions::offset;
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

/// A file may be open under several URIs, as through a link. The buffer that was last edited counts.
#[derive(Clone, Default)]
pub struct Documents(BTreeMap<PathBuf, Vec<Arc<Document>>>);

impl Documents {
    pub fn get(&self, path: &Path) -> Option<&Arc<Document>> {
        self.0.get(path)?.last()
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&PathBuf, &Arc<Document>)> {
        self.0.iter().filter_map(|(path, buffers)| Some((path, buffers.last()?)))
    }

    pub fn into_all(self) -> impl Iterator<Item = Arc<Document>> {
        self.0.into_values().flatten()
    }

    pub fn path_of(&self, uri: &Url) -> Option<&PathBuf> {
        self.0.iter().find(|(_, buffers)| buffers.iter().any(|buffer| buffer.uri == *uri)).map(|(path, _)| path)
    }

    pub fn open(&mut self, path: PathBuf, document: Arc<Document>) {
        self.0.entry(path).or_default().push(document);
    }

    pub fn close(&mut self, uri: &Url) -> Option<(PathBuf, Arc<Document>)> {
        let path = self.path_of(uri)?.clone();
        let buffers = self.0.get_mut(&path)?;
        let closed = buffers.remove(buffers.iter().position(|buffer| buffer.uri == *uri)?);
        if buffers.is_empty() {
            self.0.remove(&path);
        }
        Some((path, closed))
    }
}
