//! Between the protocol's positions and offsets in one text.

use tower_lsp::lsp_types as lsp;

use crate::workspace::{ColumnUnit, LineIndex, Position, Span};

pub fn offset(lines: &LineIndex, position: lsp::Position, unit: ColumnUnit) -> u32 {
    lines.offset(Position { line: position.line, column: position.character }, unit)
}

pub fn range(lines: &LineIndex, span: Span, unit: ColumnUnit) -> lsp::Range {
    let [start, end] = [span.start, span.end].map(|offset| lines.position(offset, unit));
    lsp::Range::new(lsp::Position::new(start.line, start.column), lsp::Position::new(end.line, end.column))
}
