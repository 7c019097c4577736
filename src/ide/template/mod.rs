//! Editor features in templates: HTML files, and the templates and template URLs inside scripts.

use super::{Completion, Occurrence, Symbol};
use crate::analysis::Analysis;
use crate::sources::FileId;

/// What the word at this offset stands for, best first.
pub fn occurrences_at(analysis: &Analysis, file: FileId, offset: u32) -> Vec<Occurrence> {
    Vec::new()
}

/// Every resolved name in the templates of one file.
pub fn occurrences_in(analysis: &Analysis, file: FileId) -> Vec<Occurrence> {
    Vec::new()
}

/// Every mention of the symbol in any template.
pub fn occurrences_of(analysis: &Analysis, symbol: Symbol) -> Vec<Occurrence> {
    Vec::new()
}

/// `None` when the offset is in no template.
pub fn completions(analysis: &Analysis, file: FileId, offset: u32) -> Option<Vec<Completion>> {
    None
}

/// The templates that a view shows, each as in `Symbol::Template`.
pub fn templates_of(analysis: &Analysis, app: usize, view: crate::link::ViewId) -> Vec<crate::sources::Place> {
    Vec::new()
}

/// The views that show a template of this file, each with the index of its app.
pub fn views_showing(analysis: &Analysis, file: FileId) -> Vec<(usize, crate::link::ViewId)> {
    Vec::new()
}
