//! Go to definition.

use rustc_hash::FxHashSet;

use super::index::{Object, Usage};
use super::{Snapshot, Symbol, events, written};
use crate::model::{Extent, Name, Owner};
use crate::sources::{FileId, Place};
use crate::syntax::Node;
use crate::syntax::script::VarKind;
use crate::workspace::Span;

/// The word at the offset, and where each app that runs it has it defined.
pub fn definition(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<(Span, Vec<Place>)> {
    let occurrences = snapshot.occurrences_at(file, offset);
    let Some(word) = occurrences.first().map(|it| it.place) else {
        return method_beside_service(snapshot, file, offset);
    };
    let places = occurrences.iter().flat_map(|occurrence| match occurrence.symbol {
        Symbol::Event(name) => events::senders_for(snapshot, name, file),
        symbol => Vec::from_iter(place_of(snapshot, symbol)),
    });
    let mut seen = FxHashSet::default();
    let mut targets: Vec<Place> = places.filter(|place| seen.insert(*place)).collect();
    // A word that both declares and asks, as TypeScript's `private cart` does, leads to what it asks for.
    targets.sort_by_key(|place| *place == word);
    Some((word.span, targets))
}

/// A service that a library makes, as `ReactDOM.render` does, has no known members. Its methods are written beside it.
fn method_beside_service(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<(Span, Vec<Place>)> {
    let (script, sources) = (snapshot.script(file), snapshot.sources());
    let (object, key) = script.nodes().find_map(|(_, node)| match node {
        Node::Member { object, key } if script.span(key).touches(offset) => Some((object, key)),
        _ => None,
    })?;
    let (name, mut places) = (script.key(key)?, Vec::new());
    for holder in snapshot.file_index(file).holders.of(script, object) {
        let (Object::Service(id), program) = (holder.object, &snapshot.app(holder.app).program) else { continue };
        let is_open = program.shapes.extent(Owner::Service(program[id].key)) != Extent::Closed;
        let maker = program[id].injectable.and_then(|it| program[it].function).filter(|_| is_open);
        let methods = maker.into_iter().flat_map(|function| written::methods(sources, function.file, name));
        places.extend(methods.map(|method| sources.name_place(method.at)));
    }
    snapshot.sort_places(&mut places);
    (!places.is_empty()).then(|| (script.span(key), places))
}

/// `None` for what only built-in data knows.
pub(super) fn place_of(snapshot: &Snapshot, symbol: Symbol) -> Option<Place> {
    match symbol {
        Symbol::Registered(_, name) | Symbol::Module(name) | Symbol::Local(name) | Symbol::State(name) => {
            let at = if is_given_by_helper(snapshot, name) { name.literal } else { name.at };
            Some(snapshot.sources().name_place(at?))
        }
        Symbol::Member { at, .. } => Some(snapshot.sources().name_place(at)),
        Symbol::LibraryMember { .. } => None,
        Symbol::Event(name) => events::senders(snapshot, name).first().copied(),
        Symbol::TemplateLocal(place) | Symbol::Template(place) => Some(place),
    }
}

/// In a helper or a loop the name is a mere variable, and the string that feeds it says more.
fn is_given_by_helper(snapshot: &Snapshot, name: Name) -> bool {
    let (Some(at), Some(literal)) = (name.at, name.literal) else { return false };
    if at == literal {
        return false;
    }
    let script = snapshot.script(at.file);
    if matches!(script[at.node], Node::Var(var) if script[var].kind == VarKind::Param) {
        return true;
    }
    let index = snapshot.file_index(at.file);
    let mut defined_here = index.mentions.iter().filter(|it| it.at == at && it.usage == Usage::Definition);
    defined_here.any(|other| other.symbol.name() != Some(name.text))
}
