//! Completion.

mod injections;
mod markup;
mod members;
mod names;
mod offers;

use super::cursor::{Cursor, is_fuzzy_match};
use super::{Completion, Snapshot, events, repair};
use crate::sources::FileId;
use crate::workspace::Span;

/// A longer list takes longer to send than to make, and nobody reads it.
const MAX_ITEMS: usize = 300;

#[derive(Default)]
pub struct Completions {
    pub items: Vec<Completion>,
    /// Typing more may bring other items.
    pub is_incomplete: bool,
}

pub fn completions(snapshot: &Snapshot, file: FileId, offset: u32) -> Completions {
    let events = events::complete(snapshot, file, offset);
    if let Some(mut items) = events.or_else(|| markup::completions(&snapshot.analysis, file, offset)) {
        let text = snapshot.text(file);
        let typed = |item: &Completion| text.get(item.replace.start as usize..offset as usize).unwrap_or_default();
        let is_incomplete = items.len() > MAX_ITEMS;
        items.retain(|item| !is_incomplete || is_fuzzy_match(typed(item), &item.label));
        items.sort_by(|a, b| (a.rank, &a.label).cmp(&(b.rank, &b.label)));
        items.truncate(MAX_ITEMS);
        return Completions { items, is_incomplete };
    }
    let Some(cursor) = Cursor::new(snapshot, file, offset) else { return Completions::default() };
    if let Some(receiver) = cursor.receiver() {
        let mut items = members::complete(snapshot, file, &cursor, &receiver);
        if items.is_empty()
            && let Some(repaired) = repair::without_statement(snapshot, file, &cursor)
        {
            items = members::complete(&repaired, file, &cursor, &receiver);
            // The nodes of the repaired text are not those of the real one.
            items.iter_mut().for_each(|item| item.symbol = None);
        }
        return Completions { items, is_incomplete: false };
    }
    let found = match cursor.quote {
        Some(_) => injections::token(snapshot, file, &cursor)
            .or_else(|| names::complete(snapshot, file, &cursor))
            .or_else(|| token_in_broken_array(snapshot, file, &cursor)),
        None => injections::parameter(snapshot, file, &cursor).or_else(|| injections::in_body(snapshot, file, &cursor)),
    };
    found.unwrap_or_default()
}

/// A token that is being typed lacks its closing quote or its comma. Adds them, and asks again.
fn token_in_broken_array(snapshot: &Snapshot, file: FileId, cursor: &Cursor) -> Option<Completions> {
    cursor.brackets.last().filter(|open| open.kind == b'[')?;
    let quote = &cursor.text[cursor.quote?..][..1];
    let end = cursor.word().end as usize;
    let repairs = match cursor.text[end..].starts_with(quote) {
        true => vec![(end + 1, ",".to_owned())],
        false => vec![(end, format!("{quote},")), (end, quote.to_owned())],
    };
    let candidates = repairs.into_iter().map(|(at, added)| {
        ((at as u32, added.len() as u32), [&cursor.text[..at], &added, &cursor.text[at..]].concat())
    });
    let ((at, added), repaired) = repair::with_first_valid(snapshot, file, candidates)?;
    let mut found = injections::token(&repaired, file, &Cursor::new(&repaired, file, cursor.offset as u32)?)?;
    for item in &mut found.items {
        item.symbol = None;
        for (span, _) in item.also.iter_mut().filter(|(span, _)| span.start >= at + added) {
            *span = Span { start: span.start - added, end: span.end - added };
        }
    }
    Some(found)
}
