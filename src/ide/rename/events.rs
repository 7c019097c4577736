//! Renames an event: every string that spells it for `$on`, `$emit` and `$broadcast`.

use rustc_hash::FxHashSet;

use super::edits::Edits;
use super::strings::{is_compared_with_name, parent};
use super::subject::Subject;
use crate::sources::{Loc, Place, Role};
use crate::syntax::Node;

pub fn add(subject: &Subject, edits: &mut Edits) -> Result<(), String> {
    let (sources, events, name) = (subject.snapshot.sources(), subject.snapshot.events(), subject.name);
    let uses = events.named(name);
    if let Some(taken) = events.named(edits.new_name.into()).first() {
        return Err(subject.taken(edits.new_name, taken.place));
    }
    if name.starts_with('$') || uses.iter().all(|it| it.is_listener() == uses[0].is_listener()) {
        return Err(format!("`{name}` cannot be renamed: a library may send it or listen for it"));
    }
    let mut computed = events.computed.iter().filter(|it| sources.get(it.place.file).role == Role::Source);
    if let Some(computed) = computed.find(|it| it.name.may_be(&name)) {
        return Err(subject.refusal(computed.place, "the event's name is computed there, and may be this one"));
    }
    let places: FxHashSet<Place> = uses.iter().map(|it| it.place).collect();
    for found in uses {
        match (found.name.literal, found.literal) {
            (Some(literal), _) => subject.respell(literal, &places, edits, edits.new_name.into())?,
            (None, Some(in_template)) => edits.replace(in_template, edits.new_name.into()),
            (None, None) => return Err(subject.refusal(found.place, "the name is not written out there")),
        }
    }
    other_strings(subject, edits)
}

/// The same word is often a label or another emitter's event. It counts where it may reach a scope's.
fn other_strings(subject: &Subject, edits: &mut Edits) -> Result<(), String> {
    let snapshot = subject.snapshot;
    let mut calls = snapshot.apps().iter().flat_map(|app| &app.program.events);
    let has_helper = calls.any(|call| call.awaits_caller);
    for place in subject.places_after(&['\'', '"', '`'], &subject.name) {
        let is_whole = snapshot.text(place.file)[place.span.end as usize..].starts_with(['\'', '"', '`', '\\']);
        if !is_whole || edits.touch(place) {
            continue;
        }
        let (source, script) = (snapshot.sources().get(place.file), snapshot.script(place.file));
        let Some(node) = subject.string_around(place) else {
            if has_helper && source.html().is_some() {
                return Err(subject.refusal(place, "that string may reach a helper that sends events"));
            }
            continue;
        };
        // A name such as `cart:saved` means nothing else, whatever a spec expects it of.
        let is_plain_word = subject.name.chars().all(|letter| letter.is_ascii_lowercase());
        let subjects: &[&str] = if is_plain_word { &["$emit", "$broadcast", "$on"] } else { &["expect"] };
        if subject.is_expected_of(Loc { file: place.file, node }, subjects) {
            edits.replace(place, edits.new_name.into());
            continue;
        }
        let is_argument = matches!(parent(script, node), Some(Node::Call { .. }));
        if source.role == Role::Library || has_helper && is_argument || is_compared_with_name(script, node) {
            return Err(subject.refusal(place, "that string may mean the event too"));
        }
    }
    Ok(())
}
