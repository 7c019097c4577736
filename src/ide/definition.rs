//! Go to definition.

use rustc_hash::FxHashSet;

use super::{Snapshot, events, guesses};
use crate::semantics::Symbol;
use crate::sources::{FileId, Place};
use crate::workspace::Span;

/// The word at the offset, and where each app that runs it has it defined.
pub fn definition(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<(Span, Vec<Place>)> {
    let occurrences = snapshot.occurrences_at(file, offset);
    let Some(word) = occurrences.first().map(|it| it.place) else {
        return guesses::member_at(snapshot, file, offset);
    };
    let places = occurrences.iter().flat_map(|occurrence| match occurrence.symbol {
        Symbol::Event(name) => events::senders_for(snapshot, name, file),
        symbol => Vec::from_iter(snapshot.place_of(symbol)),
    });
    let mut seen = FxHashSet::default();
    let mut targets: Vec<Place> = places.filter(|place| seen.insert(*place)).collect();
    // A word that both declares and asks, as TypeScript's `private cart` does, leads to what it asks for.
    targets.sort_by_key(|place| *place == word);
    Some((word.span, targets))
}
