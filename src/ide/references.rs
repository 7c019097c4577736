//! Find references, and highlight them within one file.

use super::index::Usage;
use super::{Snapshot, Symbol, definition, events, template};
use crate::sources::{FileId, Place};
use crate::workspace::Span;

pub fn references(snapshot: &Snapshot, file: FileId, offset: u32, with_definition: bool) -> Vec<Place> {
    let mut places = Vec::new();
    for occurrence in snapshot.occurrences_at(file, offset) {
        places.extend(uses_of(snapshot, occurrence.symbol));
        match occurrence.symbol {
            // Each sender is a use too.
            Symbol::Event(name) => places.extend(events::senders(snapshot, name)),
            symbol => places.extend(definition::place_of(snapshot, symbol).filter(|_| with_definition)),
        }
    }
    snapshot.sort_places(&mut places);
    places
}

/// Where scripts, specs and templates ask for the symbol.
pub(super) fn uses_of(snapshot: &Snapshot, symbol: Symbol) -> Vec<Place> {
    if let Symbol::Event(name) = symbol {
        return events::listeners(snapshot, name);
    }
    let in_scripts = snapshot.mentions_of(symbol).into_iter().filter(|mention| mention.usage == Usage::Reference);
    let in_templates = template::occurrences_of(&snapshot.analysis, symbol).into_iter().filter(|it| !it.is_definition);
    let mut places: Vec<Place> = in_scripts.map(|mention| mention.place(snapshot.sources())).collect();
    places.extend(in_templates.map(|occurrence| occurrence.place));
    if let Symbol::State(_) = symbol {
        places.extend(snapshot.listed_uses(symbol));
    }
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
    let mut spans: Vec<(Span, bool)> = same.map(|it| (it.place.span, it.is_definition)).collect();
    spans.sort_unstable_by_key(|&(span, is_definition)| (span, !is_definition));
    spans.dedup_by_key(|(span, _)| *span);
    spans
}
