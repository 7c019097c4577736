//! Gathers the registrations, modules and locals that must keep one name, with all their occurrences.

use rustc_hash::FxHashSet;

use super::{Namespace, References, locals};
use crate::injector::AppKind;
use crate::model::{Name, Recipe};
use crate::semantics::{Role, Spelling, Symbol, namesakes};
use crate::sources;

pub fn gather(found: &mut References) {
    let (semantics, mut done) = (found.semantics, 0);
    while let Some(&symbol) = found.symbols.get(done) {
        done += 1;
        let occurrences = semantics.occurrences_of(symbol);
        let mut tied = match symbol {
            Symbol::Local(local) => locals::rivals(semantics, local),
            _ => overriding(found, symbol),
        };
        // The same word may mean something else in another app, or a local in a service's place.
        let spelled = occurrences.iter().filter(|it| it.spelling != Spelling::Indirect && it.role != Role::Variable);
        let places: FxHashSet<_> = spelled.map(|it| it.place).collect();
        let files: FxHashSet<_> = places.iter().map(|place| place.file).collect();
        let others =
            files.into_iter().flat_map(|file| semantics.names_in(file)).filter(|it| places.contains(&it.place));
        for other in others.collect::<Vec<_>>() {
            match Namespace::of(other.symbol) {
                Namespace::Local if found.namespace == Namespace::Service => tied.push(other.symbol),
                namespace if namespace == found.namespace => tied.push(other.symbol),
                // A binding that reads its directive's own attribute.
                Namespace::Member => {}
                _ => found.doubt(other.place, Spelling::Indirect, "that string also names something else"),
            }
        }
        tied.sort_by_key(|it| semantics.place_of(*it).map(|at| (&semantics.sources().get(at.file).relative, at.span)));
        for other in tied {
            found.symbols.extend((!found.symbols.contains(&other)).then_some(other));
        }
        occurrences.into_iter().for_each(|occurrence| found.add(occurrence));
        for computed in semantics.mentions_of(symbol).into_iter().filter(|mention| !mention.is_spelled) {
            found.doubt(computed.place(semantics.sources()), Spelling::Indirect, "the name is not written out there");
        }
    }
}

/// What overrides the symbol or is overridden by it, the mocks in specs included.
fn overriding(found: &References, symbol: Symbol) -> Vec<Symbol> {
    let semantics = found.semantics;
    let is_in_spec =
        |name: Name| name.at.is_some_and(|at| semantics.sources().get(at.file).role == sources::Role::Test);
    let mut rivals = Vec::new();
    for app in semantics.apps() {
        let program = &app.program;
        let (Symbol::Registered(_, own) | Symbol::Module(own)) = symbol else { break };
        let all: Vec<(Symbol, Name)> = match symbol {
            // A mock lives in the injector of one spec, and so in no table.
            Symbol::Registered(..) if app.kind == AppKind::Specs => (program.registrations.iter())
                .filter(|it| it.name.text == own.text && it.recipe != Recipe::Decorator)
                .map(|it| (Symbol::registered(it), it.name))
                .filter(|&(other, _)| Namespace::of(other) == found.namespace)
                .collect(),
            Symbol::Registered(recipe, _) => namesakes(app, recipe, &own.text)
                .map(|id| (Symbol::registered(&program[id]), program[id].name))
                .collect(),
            _ => program
                .modules
                .iter()
                .filter(|it| it.name.text == own.text)
                .map(|it| (Symbol::Module(it.name), it.name))
                .collect(),
        };
        if all.iter().any(|&(other, _)| other == symbol) {
            // Specs can load every app, which does not make the apps' own definitions rivals.
            let is_rival = |name| app.kind != AppKind::Specs || is_in_spec(name) || is_in_spec(own);
            rivals.extend(all.into_iter().filter(|&(_, name)| is_rival(name)).map(|(other, _)| other));
        }
    }
    rivals
}
