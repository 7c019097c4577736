//! Makes half-typed code whole, for the answers that its syntax error hides. This costs an analysis.

use std::sync::Arc;

use super::Snapshot;
use super::cursor::Cursor;
use crate::cancellation::Cancellation;
use crate::sources::{Change, FileId};

/// The workspace with the first of these texts that parses in place of the file, and that text's tag.
pub fn with_first_valid<T>(
    snapshot: &Snapshot,
    file: FileId,
    candidates: impl IntoIterator<Item = (T, String)>,
) -> Option<(T, Snapshot)> {
    snapshot.script(file).problem.as_ref()?;
    let path = &snapshot.sources().get(file).file.path;
    candidates.into_iter().find_map(|(tag, text)| {
        let text: Arc<str> = text.into();
        let change = || vec![Change::Buffer(path.clone(), text.clone())];
        let is_valid = snapshot.sources().with_changes(change()).get(file).script().problem.is_none();
        is_valid.then(|| Some((tag, snapshot.update(change(), &Cancellation::default())?)))?
    })
}

/// Blanks the statement that is being typed. Every offset up to the cursor keeps its meaning.
pub fn without_statement(snapshot: &Snapshot, file: FileId, cursor: &Cursor) -> Option<Snapshot> {
    let text = cursor.text;
    let block = cursor.brackets.iter().rposition(|open| open.kind == b'{' && !cursor.is_literal(open))?;
    let (outer, inner) = cursor.brackets.split_at(block + 1);
    let inside = inner.first().map_or(cursor.offset, |open| open.at);
    let start = text[..inside].rfind(['\n', '\r', ';', '{', '}']).map_or(0, |end| end + 1);
    let word_end = cursor.word().end as usize;
    let line_end = text[word_end..].find(['\n', '\r']).map_or(text.len(), |end| word_end + end);
    let closer = |kind| match kind {
        b'(' => ')',
        b'[' => ']',
        _ => '}',
    };
    let closers: String = outer.iter().rev().map(|open| closer(open.kind)).collect();
    let ways = [(word_end, ""), (line_end, ""), (line_end, closers.as_str())];
    let candidates =
        ways.map(|(end, added)| ((), [&text[..start], &" ".repeat(end - start), added, &text[end..]].concat()));
    with_first_valid(snapshot, file, candidates).map(|((), repaired)| repaired)
}
