//! Go to definition.

use super::index::Usage;
use super::{Snapshot, Symbol};
use crate::model::Name;
use crate::sources::{FileId, Place};
use crate::syntax::Node;
use crate::syntax::script::VarKind;
use crate::workspace::Span;

/// The word at the offset, and where each app that runs it has it defined.
pub fn definition(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<(Span, Vec<Place>)> {
    let occurrences = snapshot.occurrences_at(file, offset);
    let mut targets = Vec::new();
    for place in occurrences.iter().filter_map(|occurrence| place_of(snapshot, occurrence.symbol)) {
        if !targets.contains(&place) {
            targets.push(place);
        }
    }
    Some((occurrences.first()?.place.span, targets))
}

/// `None` for what only built-in data knows.
pub(super) fn place_of(snapshot: &Snapshot, symbol: Symbol) -> Option<Place> {
    match symbol {
        Symbol::Registered(_, name) | Symbol::Module(name) | Symbol::Local(name) | Symbol::State(name) => {
            let at = if is_given_by_helper(snapshot, name) { name.literal } else { name.at };
            Some(snapshot.sources().name_place(at?))
        }
        Symbol::Member { at, .. } => Some(snapshot.sources().name_place(at)),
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
