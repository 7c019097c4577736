//! Renames a state. The states below it that have its name in theirs change with it.

use rustc_hash::FxHashSet;

use super::edits::Edits;
use super::strings::{is_compared_with_name, last_word, parent};
use super::subject::Subject;
use crate::ide::{Symbol, references};
use crate::model::Name;
use crate::sources::{Loc, Place, Role};
use crate::syntax::expression::is_name_character;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

/// The states whose names start with this one's, and its namesakes, in the apps that have it.
pub fn rivals(subject: &Subject, state: Name) -> Vec<Symbol> {
    let all = || subject.snapshot.index().states(&subject.snapshot.analysis).values().flatten();
    let apps: Vec<u32> = all().filter(|(_, name)| *name == state).map(|(app, _)| *app).collect();
    let mut below: Vec<_> = all().filter(|(app, name)| apps.contains(app) && is_within(subject, &name.text)).collect();
    below.sort_by_key(|(app, name)| (name.text.as_str(), *app));
    below.into_iter().map(|&(_, name)| Symbol::State(name)).collect()
}

fn is_within(subject: &Subject, name: &str) -> bool {
    name.strip_prefix(subject.name.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn split_last(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or(("", name))
}

pub fn check_new_name(subject: &Subject, name: &str) -> Result<(), String> {
    if split_last(name).0 != split_last(&subject.name).0 || split_last(name).1.is_empty() {
        return Err(format!("`{name}` is not a valid name: it would move the state to another parent"));
    }
    let states = subject.snapshot.index().states(&subject.snapshot.analysis);
    match states.get(&name.into()).and_then(|all| all.first()?.1.at) {
        Some(at) => Err(subject.taken(name, subject.snapshot.sources().place(at))),
        None => Ok(()),
    }
}

pub fn add(subject: &Subject, edits: &mut Edits) -> Result<(), String> {
    let (snapshot, sources) = (subject.snapshot, subject.snapshot.sources());
    let states = subject.symbols.iter().filter_map(|it| if let Symbol::State(name) = it { Some(*name) } else { None });
    let named = snapshot.apps().iter().flat_map(|app| app.program.state_mentions.iter().map(|it| it.name));
    let named: Vec<Name> = states.clone().chain(named).collect();
    let word_of = |at: Loc| last_word(sources, at);
    let uses: FxHashSet<Place> = named.iter().filter_map(|name| name.at.map(word_of)).collect();
    for name in &named {
        let is_computed = !name.is_exact() || name.literal.is_none();
        let may_have_it =
            name.text != Name::ANY && subject.symbols.iter().filter_map(|it| it.name()).any(|it| name.may_be(&it));
        match (name.literal, name.at) {
            (_, Some(at)) if is_computed && may_have_it => {
                return Err(subject.refusal(sources.place(at), "the state's name is not written out there"));
            }
            (Some(literal), _) if may_have_it && !is_labelled(snapshot.script(literal.file), literal.node) => {
                subject.check_constant(literal, &uses)?
            }
            _ => {}
        }
    }
    for state in states {
        let definition = state.literal.map(|at| sources.name_place(at));
        for place in definition.into_iter().chain(references::uses_of(snapshot, Symbol::State(state))) {
            rename_part(subject, state, place, edits)?;
        }
    }
    check_relative_names(subject, edits)?;
    other_strings(subject, edits)
}

/// `place` spells the end of the state's name, perhaps after `.` or `^`, and so may have the part that changes.
fn rename_part(subject: &Subject, state: Name, place: Place, edits: &mut Edits) -> Result<(), String> {
    let written = subject.snapshot.sources().text(place).trim_start_matches(['.', '^']);
    if !state.text.ends_with(written) {
        return Err(subject.refusal(place, "the name is not written out there"));
    }
    let old = split_last(&subject.name).1;
    let below = state.text.len() - subject.name.len();
    if written.len() >= below + old.len() {
        let end = place.span.end as usize - below;
        edits.replace(Place { span: Span::new(end - old.len(), end), ..place }, split_last(edits.new_name).1.into());
    }
    Ok(())
}

/// A relative name whose start is not known may lead to several states.
fn check_relative_names(subject: &Subject, edits: &Edits) -> Result<(), String> {
    let old = split_last(&subject.name).1;
    for found in subject.snapshot.state_uses().iter().filter(|it| it.written.starts_with(['.', '^'])) {
        let is_ours = |state: &Name| subject.symbols.contains(&Symbol::State(*state));
        let is_unclear = found.states.is_empty() || edits.touch(found.place) && !found.states.iter().all(is_ours);
        if is_unclear && found.written.split('.').any(|part| part == old) {
            return Err(subject.refusal(found.place, "that relative name may or may not mean it"));
        }
    }
    Ok(())
}

/// Names of views, patterns and comparisons are renamed. Any other string may be on its way to `$state.go`.
fn other_strings(subject: &Subject, edits: &mut Edits) -> Result<(), String> {
    let (snapshot, new_part) = (subject.snapshot, split_last(edits.new_name).1);
    for place in subject.places_after(&['\'', '"', '`', '@'], &subject.name) {
        let (source, text) = (snapshot.sources().get(place.file), snapshot.text(place.file));
        let (before, after) = (&text[..place.span.start as usize], &text[place.span.end as usize..]);
        let rest = after.trim_start_matches(|letter| is_name_character(letter) || ".-*".contains(letter));
        let whole = &text[before.len()..text.len() - rest.len()];
        let is_state =
            whole.ends_with(['.', '*']) || subject.symbols.iter().any(|it| it.name().is_some_and(|it| it == whole));
        let may_be_name = is_within(subject, whole) && is_state && rest.starts_with(['\'', '"', '`', '(', '\\']);
        if !may_be_name || edits.touch(place) || source.role == Role::Library && !whole.contains('.') {
            continue;
        }
        let string = subject.string_around(place);
        let lead = before.trim_end_matches(['\'', '"', '`']);
        let is_plain_attribute =
            source.html().is_some() && string.is_none() && lead.ends_with('=') && !lead.ends_with("==") && {
                let attribute = lead.rsplit(char::is_whitespace).next().unwrap_or_default();
                !attribute.contains("state") && !attribute.contains("sref")
            };
        let is_other_name = || !snapshot.occurrences_at(place.file, place.span.start).is_empty();
        let is_state_name = before.ends_with('@')
            || whole.ends_with('*')
            || string.is_some_and(|node| {
                let script = snapshot.script(place.file);
                is_compared_with_name(script, node) && line_of(before).to_lowercase().contains("state")
                    || is_labelled(script, node)
                    || subject.is_expected_of(Loc { file: place.file, node }, &["state", "State"])
            });
        if is_state_name {
            let start = place.span.end - split_last(&subject.name).1.len() as u32;
            edits.replace(Place { span: Span { start, ..place.span }, ..place }, new_part.into());
        } else if !is_plain_attribute && !is_other_name() {
            return Err(subject.refusal(place, "that string may be the state's name too"));
        }
    }
    Ok(())
}

/// Whether it is a dotted name under a key that says what it is, as in a menu's `{ state: 'shop.cart' }`.
fn is_labelled(script: &Script, string: NodeId) -> bool {
    let Some(Node::Property { key, .. }) = parent(script, string) else { return false };
    let is_dotted = matches!(script[string], Node::Str(name) if name.contains('.'));
    is_dotted && script.key(key).is_some_and(|key| matches!(key.as_str(), "state" | "stateName" | "sref"))
}

fn line_of(before: &str) -> &str {
    before.rsplit('\n').next().unwrap_or(before)
}
