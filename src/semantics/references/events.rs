//! The references to an event: every string that spells it for `$on`, `$emit` and `$broadcast`.

use rustc_hash::FxHashSet;

use super::References;
use super::strings::{is_compared_with_name, parent};
use crate::semantics::Spelling;
use crate::sources::{Loc, Place, Role};
use crate::syntax::Node;

pub fn search(found: &mut References) {
    let (semantics, name) = (found.semantics, found.name);
    let (sources, events) = (semantics.sources(), semantics.events());
    semantics.occurrences_of(found.symbols[0]).into_iter().for_each(|occurrence| found.add(occurrence));
    let uses = events.named(name);
    if let Some(first) = uses.first().filter(|first| uses.iter().all(|it| it.is_listener() == first.is_listener())) {
        found.doubt(first.place, Spelling::Indirect, "a library may send it or listen for it");
    }
    for computed in
        events.computed.iter().filter(|it| sources.get(it.place.file).role == Role::Source && it.name.may_be(&name))
    {
        found.doubt(computed.place, Spelling::Indirect, "the event's name is computed there, and may be this one");
    }
    let places: FxHashSet<Place> = uses.iter().map(|it| it.place).collect();
    for literal in uses.iter().filter_map(|it| it.name.literal).collect::<FxHashSet<_>>() {
        found.add_other_uses_of_constant(literal, &places);
    }
    for unspelled in uses.iter().filter(|it| it.literal.is_none()) {
        found.doubt(unspelled.place, Spelling::Indirect, "the name is not written out there");
    }
    add_other_strings(found);
}

/// The same word is often a label or another emitter's event. It counts where it may reach a scope's.
fn add_other_strings(found: &mut References) {
    let semantics = found.semantics;
    let has_helper = semantics.apps().iter().flat_map(|app| &app.program.events).any(|call| call.awaits_caller);
    for place in found.places_after(&['\'', '"', '`']) {
        let is_whole = semantics.text(place.file)[place.span.end as usize..].starts_with(['\'', '"', '`', '\\']);
        if !is_whole || found.covers(place) {
            continue;
        }
        let (source, script) = (semantics.sources().get(place.file), semantics.script(place.file));
        let Some(node) = found.string_around(place) else {
            if has_helper && source.html().is_some() {
                found.doubt(place, Spelling::NAME, "that string may reach a helper that sends events");
            }
            continue;
        };
        // A name such as `cart:saved` means nothing else, whatever a spec expects it of.
        let is_plain_word = found.name.chars().all(|letter| letter.is_ascii_lowercase());
        let subjects: &[&str] = if is_plain_word { &["$emit", "$broadcast", "$on"] } else { &["expect"] };
        let is_argument = matches!(parent(script, node), Some(Node::Call { .. }));
        if found.is_expected_of(Loc { file: place.file, node }, subjects) {
            found.add_place(place, Spelling::NAME);
        } else if source.role == Role::Library || has_helper && is_argument || is_compared_with_name(script, node) {
            found.doubt(place, Spelling::NAME, "that string may mean the event too");
        }
    }
}
