//! Joins pieces into units, and finds which unit needs which.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use ustr::UstrSet;

use super::Unit;
use crate::model::{Recipe, ViewKind};
use crate::sources::{Place, Role};
use crate::usage::graph::Edge;
use crate::usage::pieces::programs;
use crate::usage::{Guess, Kind, PieceId, Standing, Usage};
use crate::workspace::{Language, Span};

/// The uses that the plan is made of: those that are certain, between pieces that are in use.
pub fn uses<'a>(usage: &'a Usage, from: PieceId) -> impl Iterator<Item = &'a Edge> {
    usage.pieces.graph.edges_from(from).iter().filter(|edge| edge.guess.is_none())
}

fn is_movable(usage: &Usage, id: PieceId) -> bool {
    let piece = usage.piece(id);
    let source = || usage.pieces.sources().get(piece.place.file);
    let is_code = match piece.kind {
        Kind::Origin | Kind::Pattern | Kind::Module | Kind::Library => false,
        // A page, or markup that a server fills in.
        Kind::File => {
            source().file.language == Language::Html
                && uses(usage, id)
                    .any(|edge| matches!(usage.piece(edge.to).kind, Kind::Registration(_) | Kind::Template))
        }
        _ => true,
    };
    is_code && source().role == Role::Source && !matches!(usage.standing(id), Standing::OnlySpecs | Standing::Unused)
}

/// Whether it moves with its user, if it has only one.
fn is_part(kind: Kind) -> bool {
    matches!(kind, Kind::Declaration | Kind::Template | Kind::Registration(Recipe::Controller))
}

pub fn find(usage: &Usage) -> Vec<Unit> {
    let graph = &usage.pieces.graph;
    let is_movable: Vec<_> = graph.all().map(|(id, _)| is_movable(usage, id)).collect();
    let heads = heads(usage, &is_movable);
    let mut units = Vec::new();
    let mut unit_of = FxHashMap::default();
    for (id, _) in graph.all().filter(|(id, _)| heads[id.index()] == Some(*id)) {
        unit_of.insert(id, units.len());
        let (parts, code, ties, needs, used_by) = Default::default();
        let is_undecided = matches!(usage.standing(id), Standing::Undecided(doubt) if doubt.guess != Guess::Offered);
        units.push(Unit { piece: id, parts, code, ties, needs, used_by, step: 0, cycle: None, is_undecided });
    }
    let unit_of = |id: PieceId| heads[id.index()].map(|head| unit_of[&head]);
    for (id, piece) in graph.all() {
        let Some(index) = unit_of(id) else { continue };
        // A block sets routes up, but does not need them.
        let is_need = |edge: &&Edge| {
            !matches!(graph[edge.to].kind, Kind::Route | Kind::State | Kind::File | Kind::ConfigBlock | Kind::RunBlock)
        };
        units[index].needs.extend(uses(usage, id).filter(is_need).filter_map(|edge| unit_of(edge.to)));
        units[index].parts.push(id);
        let whole = || Span::new(0, usage.pieces.sources().get(piece.place.file).file.text.len());
        match piece.kind {
            Kind::File | Kind::Template => units[index].code.push(Place { span: whole(), ..piece.place }),
            _ => units[index].code.extend(piece.code.iter().flat_map(|&code| graph.stretches_of(id, code))),
        }
    }
    for (child, parent) in inherited_resolves(usage) {
        if let Some((child, parent)) = unit_of(child).zip(unit_of(parent)) {
            units[child].needs.push(parent);
        }
    }
    for (index, unit) in units.iter_mut().enumerate() {
        unit.needs.sort_unstable();
        unit.needs.dedup();
        unit.needs.retain(|&needed| needed != index);
        unit.code.sort_by_key(|place| (&usage.pieces.sources().get(place.file).relative, place.span));
        unit.code.dedup();
    }
    units
}

/// For each piece, the first piece of its unit: the outermost of those through which every use of it goes.
fn heads(usage: &Usage, is_movable: &[bool]) -> Vec<Option<PieceId>> {
    let graph = &usage.pieces.graph;
    let node = |id: PieceId| NodeIndex::new(id.index());
    let mut holds = DiGraph::<(), ()>::new();
    graph.pieces.iter().for_each(|_| _ = holds.add_node(()));
    let mut is_held = vec![false; graph.pieces.len()];
    for (id, piece) in graph.all().filter(|(id, _)| is_movable[id.index()]) {
        for edge in uses(usage, id).filter(|edge| is_movable[edge.to.index()] && is_part(graph[edge.to].kind)) {
            // A page without routes would otherwise be one unit with all its `ng-controller`s.
            let stands_alone = piece.kind == Kind::File;
            holds.add_edge(node(if stands_alone { PieceId::START } else { id }), node(edge.to), ());
            is_held[edge.to.index()] = true;
        }
    }
    for (id, piece) in graph.all().filter(|(id, _)| is_movable[id.index()]) {
        let is_foreign = matches!(usage.standing(id), Standing::Undecided(doubt) if doubt.guess == Guess::Foreign);
        if !is_part(piece.kind) || !is_held[id.index()] && piece.kind != Kind::Declaration && !is_foreign {
            holds.add_edge(node(PieceId::START), node(id), ());
        }
    }
    let mut dominators = simple_fast(&holds, node(PieceId::START));
    // Templates that include each other, and that nothing else is known to show.
    let circles: Vec<_> = graph
        .all()
        .filter(|(id, piece)| {
            is_held[id.index()]
                && piece.kind != Kind::Declaration
                && dominators.immediate_dominator(node(*id)).is_none()
        })
        .collect();
    if !circles.is_empty() {
        circles.iter().for_each(|(id, _)| _ = holds.add_edge(node(PieceId::START), node(*id), ()));
        dominators = simple_fast(&holds, node(PieceId::START));
    }
    let head = |id| dominators.dominators(node(id))?.take_while(|&above| above != node(PieceId::START)).last();
    graph.all().map(|(id, _)| head(id).map(|head| PieceId(head.index() as u32))).collect()
}

/// Pairs of states of which the first injects a resolve of the second, one of its ancestors.
fn inherited_resolves(usage: &Usage) -> Vec<(PieceId, PieceId)> {
    let (pieces, mut pairs) = (&usage.pieces, Vec::new());
    for (_, program) in programs(pieces.analysis) {
        let mut tokens = FxHashMap::<PieceId, UstrSet>::default();
        for injectable in program.injectables.iter().filter(|it| !it.is_for_tests) {
            let holder = injectable.at.map(|at| pieces.owner(at)).map(|holder| tokens.entry(holder).or_default());
            holder.into_iter().for_each(|all| all.extend(injectable.tokens.iter().map(|token| token.text)));
        }
        let states = program.views.iter().filter_map(|view| match view.kind {
            ViewKind::State { name, parent } => Some((name.text, (view, parent, pieces.of_route(program, view)?))),
            _ => None,
        });
        let states: FxHashMap<_, _> = states.collect();
        for &(view, mut parent, child) in states.values() {
            let is_controller = |id: &PieceId| usage.piece(*id).kind == Kind::Registration(Recipe::Controller);
            let askers = uses(usage, child).map(|edge| edge.to).filter(is_controller).chain([child]);
            let mut asked: UstrSet = askers.filter_map(|asker| tokens.get(&asker)).flatten().copied().collect();
            view.locals.names.iter().for_each(|local| _ = asked.remove(&local.text));
            let mut seen = UstrSet::default();
            while let Some(&(above, next, piece)) =
                parent.filter(|name| seen.insert(name.text)).and_then(|name| states.get(&name.text))
            {
                if above.locals.names.iter().filter(|local| asked.remove(&local.text)).count() > 0 {
                    pairs.push((child, piece));
                }
                parent = next;
            }
        }
    }
    pairs
}
