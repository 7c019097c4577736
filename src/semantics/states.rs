//! The uses of states, as the rules see them.

use super::Semantics;
use super::symbol::{Occurrence, Role, Spelling, Symbol};
use crate::model::Name;
use crate::templates::StateUse;

pub fn occurrences(semantics: &Semantics) -> impl Iterator<Item = Occurrence> {
    // The start of a dotted name belongs to the definition of the child.
    let is_whole = |it: &&StateUse| !semantics.text(it.place.file)[it.place.span.end as usize..].starts_with('.');
    semantics.state_uses().iter().filter(is_whole).flat_map(|found| {
        let anywhere = semantics.index().states(&semantics.analysis).get(&found.written).into_iter().flatten();
        // A module that is loaded lazily goes to the states of its host.
        let elsewhere = anywhere.map(|(_, name)| name).filter(|_| found.states.is_empty());
        let is_definition =
            |state: &&Name| state.literal.is_some_and(|at| semantics.sources().name_place(at) == found.place);
        found.states.iter().chain(elsewhere).filter(move |state| !is_definition(state)).map(|&state| {
            let is_spelled = semantics.sources().text(found.place) == state.text.as_str();
            let spelling = if is_spelled { Spelling::NAME } else { Spelling::Indirect };
            Occurrence { symbol: Symbol::State(state), place: found.place, spelling, role: Role::Reference }
        })
    })
}
