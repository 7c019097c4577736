//! What the editor shows for an event: its senders and its listeners.

use ustr::Ustr;

use super::items::{Completion, ItemKind};
use super::lens::Lens;
use super::markdown::inline;
use super::snapshot::Snapshot;
use crate::analysis::EventUse;
use crate::model::EventAction;
use crate::semantics::Symbol;
use crate::sources::{FileId, Place, Role};
use crate::syntax::expression::is_name_character;
use crate::wording::count;
use crate::workspace::Span;

/// A hover lists no more places than this of each side.
const MAX_LISTED: usize = 5;

fn places<'a>(uses: impl Iterator<Item = &'a EventUse>) -> Vec<Place> {
    let mut places: Vec<Place> = uses.map(|it| it.place).collect();
    places.dedup();
    places
}

pub fn listeners(snapshot: &Snapshot, name: Ustr) -> Vec<Place> {
    places(snapshot.events().named(name).iter().filter(|it| it.is_listener()))
}

pub fn senders(snapshot: &Snapshot, name: Ustr) -> Vec<Place> {
    places(snapshot.events().named(name).iter().filter(|it| !it.is_listener()))
}

/// The senders that matter to code in this file: a spec's only where there is no other, and those of its own apps first.
pub fn senders_for(snapshot: &Snapshot, name: Ustr, file: FileId) -> Vec<Place> {
    let mut senders = senders(snapshot, name);
    let is_in_spec = |place: &Place| snapshot.sources().get(place.file).role == Role::Test;
    if !senders.iter().all(is_in_spec) {
        senders.retain(|place| !is_in_spec(place));
    }
    let apps = snapshot.apps_of(file);
    senders.sort_by_cached_key(|place| !snapshot.apps_of(place.file).iter().any(|app| apps.contains(app)));
    senders
}

/// On a sender its listeners, and on a listener its senders. AngularJS's own events have no sender to show.
pub fn lenses(snapshot: &Snapshot, file: FileId) -> impl Iterator<Item = Lens> {
    snapshot.listed_in(file).iter().filter(|it| matches!(it.symbol, Symbol::Event(_))).filter_map(|occurrence| {
        let name = occurrence.symbol.name().filter(|name| !name.starts_with('$'))?;
        let found = snapshot.events().named(name).iter().find(|it| it.place == occurrence.place)?;
        let (targets, noun) = match found.is_listener() {
            true => (senders(snapshot, name), "sender"),
            false => (listeners(snapshot, name), "listener"),
        };
        Some(Lens { span: found.place.span, title: count(targets.len(), noun), targets })
    })
}

/// Inside the string that opens a call of `$on`, `$emit` or `$broadcast`, in a script or a template.
pub fn complete(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<Vec<Completion>> {
    let (before, after) = snapshot.text(file).split_at_checked(offset as usize)?;
    let is_part = |letter: char| !letter.is_whitespace() && !"'\"`\\(),<>".contains(letter);
    let start = before.trim_end_matches(is_part);
    let callee = start.strip_suffix(['\'', '"', '`'])?.trim_end_matches('\\').trim_end().strip_suffix('(')?;
    let action = EventAction::of_method(&callee[callee.trim_end_matches(is_name_character).len()..])?;
    let replace = Span::new(start.len(), before.len() + after.len() - after.trim_start_matches(is_part).len());
    let items = snapshot.events().all().filter_map(|(name, uses)| {
        let others = || uses.iter().filter(|it| it.place != Place { file, span: replace });
        others().next()?;
        let (listeners, all) = (others().filter(|it| it.is_listener()).count(), others().count());
        let has_other_side = if action == EventAction::Listen { listeners < all } else { listeners > 0 };
        Some(Completion {
            detail: format!("{}, {}", count(all - listeners, "sender"), count(listeners, "listener")),
            symbol: Some(Symbol::Event(name)),
            rank: u8::from(!has_other_side),
            ..Completion::new(name.as_str(), ItemKind::Event, replace)
        })
    });
    Some(items.collect())
}

/// Who sends it and who listens, as a Markdown list.
pub fn describe(snapshot: &Snapshot, name: Ustr) -> String {
    let line = |title: &str, none: &str, places: Vec<Place>| {
        let mut listed: Vec<_> = places.iter().take(MAX_LISTED).map(|&it| inline(snapshot.describe(it))).collect();
        listed.extend((places.len() > MAX_LISTED).then(|| count(places.len() - MAX_LISTED, "other place")));
        if listed.is_empty() { format!("- {none}") } else { format!("- {title} {}", listed.join(", ")) }
    };
    let sent = line("Sent at", "Not sent by name in this workspace", senders(snapshot, name));
    format!("{sent}\n{}", line("Heard at", "No listener in this workspace", listeners(snapshot, name)))
}
