//! Find references, and highlight them within one file.

use super::Snapshot;
use crate::semantics::{Occurrence, Role, Spelling, Symbol};
use crate::sources::{FileId, Place};
use crate::workspace::Span;

/// The certain references, and the possible ones that spell the name.
pub fn references(snapshot: &Snapshot, file: FileId, offset: u32, with_definition: bool) -> Vec<Place> {
    let mut places = Vec::new();
    for Occurrence { symbol, .. } in snapshot.occurrences_at(file, offset) {
        let found = snapshot.references(symbol);
        // Each sender of an event is a use too. A state below this one is none.
        let is_event = matches!(symbol, Symbol::Event(_));
        let is_wanted = |it: &&Occurrence| it.role == Role::Reference || it.role == Role::Definition && is_event;
        places.extend(found.certain.iter().filter(|it| it.symbol == symbol).filter(is_wanted).map(|it| it.place));
        let definition = snapshot.place_of(symbol);
        let possible = found.possible.iter().filter(|it| it.spelling != Spelling::Indirect).map(|it| it.place);
        places
            .extend(possible.filter(|&place| Some(place) != definition).chain(definition.filter(|_| with_definition)));
    }
    snapshot.sort_places(&mut places);
    places
}

/// Where scripts, specs and templates are seen to ask for the symbol.
pub(super) fn uses_of(snapshot: &Snapshot, symbol: Symbol) -> Vec<Place> {
    let uses = snapshot.occurrences_of(symbol).into_iter().filter(|it| it.role == Role::Reference);
    let mut places = uses.map(|it| it.place).collect();
    snapshot.sort_places(&mut places);
    places
}

/// Each mention in this file of what is at the offset, and whether it is the definition.
pub fn highlights(snapshot: &Snapshot, file: FileId, offset: u32) -> Vec<(Span, bool)> {
    let symbols: Vec<Symbol> = snapshot.occurrences_at(file, offset).iter().map(|it| it.symbol).collect();
    if symbols.is_empty() {
        return Vec::new();
    }
    let same = snapshot.occurrences_in(file).into_iter().filter(|it| symbols.contains(&it.symbol));
    let mut spans: Vec<(Span, bool)> = same.map(|it| (it.place.span, it.role == Role::Definition)).collect();
    spans.sort_unstable_by_key(|&(span, is_definition)| (span, !is_definition));
    spans.dedup_by_key(|(span, _)| *span);
    spans
}
