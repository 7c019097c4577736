//! The references to a state. The states below it have its name in theirs, so their uses count too.

use rustc_hash::FxHashSet;

use super::References;
use super::strings::{is_compared_with_name, last_word, parent};
use crate::model::Name;
use crate::semantics::{Occurrence, Role, Spelling, Symbol};
use crate::sources::{self, Loc, Place};
use crate::syntax::expression::is_name_character;
use crate::syntax::{Node, NodeId, Script};

/// The name of a state's parent, and its own part.
pub fn split_last(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or(("", name))
}

fn is_within(name: &str, state: &str) -> bool {
    name.strip_prefix(state).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub fn search(found: &mut References, state: Name) {
    let (semantics, sources) = (found.semantics, found.semantics.sources());
    let all = || semantics.index().states(&semantics.analysis).values().flatten();
    let apps: Vec<u32> = all().filter(|(_, name)| *name == state).map(|(app, _)| *app).collect();
    let mut states: Vec<_> =
        all().filter(|(app, name)| apps.contains(app) && is_within(&name.text, &state.text)).map(|it| it.1).collect();
    states.sort_by_key(|name| (*name != state, name.text.as_str(), name.at));
    states.dedup();
    found.symbols.extend(states.iter().filter(|&&it| it != state).map(|&it| Symbol::State(it)));

    let mentioned = semantics.apps().iter().flat_map(|app| app.program.state_mentions.iter().map(|it| it.name));
    let named: Vec<Name> = states.iter().copied().chain(mentioned).collect();
    let uses: FxHashSet<Place> = named.iter().filter_map(|name| Some(last_word(sources, name.at?))).collect();
    let may_have_it = |name: &&Name| match name.is_exact() {
        true => is_within(&name.text, &state.text),
        false => name.text != Name::ANY && states.iter().any(|it| name.may_be(&it.text)),
    };
    for name in named.iter().filter(may_have_it) {
        match (name.literal.filter(|_| name.is_exact()), name.at) {
            (None, Some(at)) => {
                found.doubt(sources.place(at), Spelling::Indirect, "the state's name is not written out there")
            }
            (Some(literal), at)
                if at != Some(literal) && !is_labelled(semantics.script(literal.file), literal.node) =>
            {
                found.add_other_uses_of_constant(literal, &uses)
            }
            _ => {}
        }
    }
    for &below in &states {
        let definition = below.literal.map(|at| (sources.name_place(at), Role::Definition));
        let uses = semantics.occurrences_of(Symbol::State(below)).into_iter().filter(|it| it.role == Role::Reference);
        definition
            .into_iter()
            .chain(uses.map(|it| (it.place, it.role)))
            .for_each(|(place, role)| add_part(found, below, place, role));
    }
    add_relative_names(found);
    add_other_strings(found);
}

/// `place` spells the end of the name of `below`, perhaps after `.` or `^`, and so may have the state's own part.
fn add_part(found: &mut References, below: Name, place: Place, role: Role) {
    let written = found.semantics.sources().text(place).trim_start_matches(['.', '^']);
    if !below.text.ends_with(written) {
        return found.doubt(place, Spelling::Indirect, "the name is not written out there");
    }
    let (own, after) = (split_last(&found.name).1.len(), below.text.len() - found.name.len());
    let spelling =
        if written.len() >= after + own { Spelling::Part { after: after as u32 } } else { Spelling::Indirect };
    found.add(Occurrence { symbol: Symbol::State(below), place, spelling, role });
}

/// A relative name whose start is not known may lead to several states.
fn add_relative_names(found: &mut References) {
    let (own, symbols) = (split_last(found.name.as_str()).1, FxHashSet::from_iter(found.symbols.iter().copied()));
    for used in found.semantics.state_uses().iter().filter(|it| it.written.starts_with(['.', '^'])) {
        let is_ours = |state: &Name| symbols.contains(&Symbol::State(*state));
        let is_unclear = used.states.is_empty() || found.covers(used.place) && !used.states.iter().all(is_ours);
        if is_unclear && used.written.split('.').any(|part| part == own) {
            found.doubt(used.place, Spelling::Indirect, "that relative name may or may not mean it");
        }
    }
}

/// Names of views, patterns and comparisons mean the state. Any other string may be on its way to `$state.go`.
fn add_other_strings(found: &mut References) {
    let (semantics, names) =
        (found.semantics, FxHashSet::from_iter(found.symbols.iter().filter_map(|it| Some(it.name()?.as_str()))));
    for place in found.places_after(&['\'', '"', '`', '@']) {
        let (source, text) = (semantics.sources().get(place.file), semantics.text(place.file));
        let (before, after) = (&text[..place.span.start as usize], &text[place.span.end as usize..]);
        let rest = after.trim_start_matches(|letter| is_name_character(letter) || ".-*".contains(letter));
        let whole = &text[before.len()..text.len() - rest.len()];
        let is_state = whole.ends_with(['.', '*']) || names.contains(whole);
        let may_be_name = is_within(whole, &found.name) && is_state && rest.starts_with(['\'', '"', '`', '(', '\\']);
        if !may_be_name || found.covers(place) || source.role == sources::Role::Library && !whole.contains('.') {
            continue;
        }
        let string = found.string_around(place);
        let lead = before.trim_end_matches(['\'', '"', '`']);
        let is_plain_attribute =
            source.html().is_some() && string.is_none() && lead.ends_with('=') && !lead.ends_with("==") && {
                let attribute = lead.rsplit(char::is_whitespace).next().unwrap_or_default();
                !attribute.contains("state") && !attribute.contains("sref")
            };
        let is_state_name = before.ends_with('@')
            || whole.ends_with('*')
            || string.is_some_and(|node| {
                let (script, line) = (semantics.script(place.file), before.rsplit('\n').next().unwrap_or(before));
                is_compared_with_name(script, node) && line.to_lowercase().contains("state")
                    || is_labelled(script, node)
                    || found.is_expected_of(Loc { file: place.file, node }, &["state", "State"])
            });
        if is_state_name {
            found.add_place(place, Spelling::Part { after: 0 });
        } else if !is_plain_attribute && !found.is_explained(place) {
            found.doubt(place, Spelling::Part { after: 0 }, "that string may be the state's name too");
        }
    }
}

/// Whether it is a dotted name under a key that says what it is, as in a menu's `{ state: 'shop.cart' }`.
fn is_labelled(script: &Script, string: NodeId) -> bool {
    let Some(Node::Property { key, .. }) = parent(script, string) else { return false };
    let is_dotted = matches!(script[string], Node::Str(name) if name.contains('.'));
    is_dotted && script.key(key).is_some_and(|key| matches!(key.as_str(), "state" | "stateName" | "sref"))
}
