//! What is in use though no code names it.

use rustc_hash::FxHashSet;
use ustr::UstrSet;

use super::graph::{Edge, Kind, Piece, PieceId};
use super::links::Links;
use super::pieces::{Pieces, programs};
use crate::model::{Program, Recipe, Registration};
use crate::semantics::words::Senses;
use crate::sources::Role;

const START: PieceId = PieceId::START;

/// `nesting` has each piece with the one around it.
pub fn add(pieces: &Pieces, nesting: &[(PieceId, PieceId)], links: &mut Links) {
    files(pieces, links);
    for (id, piece) in pieces.graph.all() {
        match piece.kind {
            Kind::ConfigBlock | Kind::RunBlock => links.certain(START, id, None),
            Kind::Module | Kind::Route | Kind::State if !piece.apps.is_empty() => links.certain(START, id, None),
            _ => {}
        }
    }
    for &(inner, outer) in nesting {
        if matches!(pieces.graph[inner].kind, Kind::Route | Kind::State) || pieces.inseparable.contains(&inner) {
            links.certain(outer, inner, None);
        }
        // A function that registers has been seen to run, whoever called it.
        if pieces.graph[outer].kind == Kind::Declaration
            && !pieces.graph[inner].conditions.is_empty()
            && !pieces.inseparable.contains(&inner)
        {
            links.certain(pieces.graph.files[&pieces.graph[outer].place.file], outer, None);
        }
    }
    programs(pieces.analysis).for_each(|(_, program)| registrations(pieces, program, links));
}

/// Only a script with AngularJS code in it has to show that an app loads it.
fn files(pieces: &Pieces, links: &mut Links) {
    let (graph, sources) = (&pieces.graph, pieces.sources());
    let is_wiring = |piece: &&Piece| !piece.conditions.is_empty() || piece.kind == Kind::Module;
    let wiring: FxHashSet<_> = graph.pieces.iter().filter(is_wiring).map(|piece| piece.place.file).collect();
    for (id, piece) in graph.all().filter(|(_, piece)| matches!(piece.kind, Kind::File | Kind::Template)) {
        let (file, source) = (piece.place.file, sources.get(piece.place.file));
        if source.role == Role::Test {
            links.certain(PieceId::SPECS, id, None);
        } else if piece.kind == Kind::File && (!piece.apps.is_empty() || !source.is_script() || !wiring.contains(&file))
        {
            links.certain(START, id, None);
        }
    }
}

fn registrations(pieces: &Pieces, program: &Program, links: &mut Links) {
    let is_foreign = |it: &&Registration| {
        !it.is_for_tests && it.name.at.is_none_or(|at| !pieces.sources().get(at.file).role.is_judged())
    };
    let is_copy = |it: &&Registration| {
        it.name.at.is_some_and(|at| pieces.sources().get(at.file).role == Role::Generated)
            && it.module.is_some_and(|id| program[id].is_own)
    };
    let foreign: UstrSet =
        program.registrations.iter().filter(is_foreign).filter(|it| !is_copy(it)).map(|it| it.key).collect();
    for registration in program.registrations.iter() {
        let Some(id) = pieces.of_registration(registration) else { continue };
        let configures = registration.constructor.is_some_and(|constructor| {
            program[constructor].tokens.iter().any(|token| token.text.ends_with("Provider") || token.text == "$provide")
        });
        let is_decorator = registration.recipe == Recipe::Decorator;
        let is_own_target = |&it: &PieceId| pieces.graph[it].kind != Kind::Registration(Recipe::Decorator);
        let targets: Vec<_> = pieces
            .names
            .exactly(registration.key, Senses::SERVICE)
            .filter(|_| is_decorator)
            .filter(is_own_target)
            .collect();
        for &target in &targets {
            links.edges.extend([Edge::certain(id, target, None), Edge::certain(target, id, None)]);
        }
        // One that replaces a library's is there for that library.
        let is_for_others = foreign.contains(&registration.key) || is_decorator && targets.is_empty();
        if is_for_others || configures || registration.recipe == Recipe::Animation || pieces.inseparable.contains(&id) {
            links.certain(START, id, None);
        }
    }
}
