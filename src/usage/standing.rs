//! Classifies each piece as used, undecided, kept, used only by specs or unused, by walking the graph.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph, Guess, Kind, PieceId};
use crate::sources::Place;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Used,
    /// Something that we cannot follow may reach it.
    Undecided(Doubt),
    /// The user says that it is in use, or it is reached from something of which they do.
    Kept,
    OnlySpecs,
    Unused,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Doubt {
    pub guess: Guess,
    pub at: Option<Place>,
    /// What the guess is about: this piece, or one that certainly leads to it.
    pub about: PieceId,
}

pub fn standings(graph: &Graph, is_kept: impl Fn(PieceId) -> bool) -> Vec<Standing> {
    let mut walk = Walk {
        graph,
        standings: vec![Standing::Unused; graph.pieces.len()],
        pending: VecDeque::from([(PieceId::START, Standing::Used)]),
        guesses: Vec::new(),
        waiting: FxHashMap::default(),
    };
    walk.follow();
    while !walk.guesses.is_empty() {
        // The most telling reason is the one to give.
        walk.guesses.sort_by_key(|edge| edge.guess);
        for Edge { to, guess, at, .. } in std::mem::take(&mut walk.guesses) {
            walk.pending.extend(guess.map(|guess| (to, Standing::Undecided(Doubt { guess, at, about: to }))));
        }
        walk.follow();
    }
    let kept =
        graph.all().map(|(id, _)| id).filter(|&id| walk.standings[id.index()] == Standing::Unused && is_kept(id));
    walk.pending = kept.map(|id| (id, Standing::Kept)).collect();
    walk.follow();
    walk.pending.push_back((PieceId::SPECS, Standing::OnlySpecs));
    walk.follow();
    walk.standings
}

struct Walk<'a> {
    graph: &'a Graph,
    standings: Vec<Standing>,
    pending: VecDeque<(PieceId, Standing)>,
    /// Put off until all that is certain is known.
    guesses: Vec<Edge>,
    /// By a module or script that no app is known to load: what is asked for in it.
    waiting: FxHashMap<PieceId, Vec<PieceId>>,
}

impl Walk<'_> {
    fn is_reached(&self, id: PieceId) -> bool {
        self.standings[id.index()] != Standing::Unused
    }

    fn follow(&mut self) {
        let graph = self.graph;
        while let Some((id, standing)) = self.pending.pop_front() {
            if self.is_reached(id) {
                continue;
            }
            // Specs and unseen code load what they need.
            let loads_anything = matches!(standing, Standing::Kept | Standing::OnlySpecs);
            let conditions = graph[id].conditions.iter().copied();
            if loads_anything {
                self.pending.extend(conditions.map(|condition| (condition, standing)));
            } else if let Some(unmet) = conditions.into_iter().find(|&condition| !self.is_reached(condition)) {
                self.waiting.entry(unmet).or_default().push(id);
                continue;
            }
            self.standings[id.index()] = standing;
            let is_block = |id: &PieceId| matches!(graph[*id].kind, Kind::ConfigBlock | Kind::RunBlock);
            let released = self.waiting.remove(&id).into_iter().flatten();
            let released =
                released.filter(|waiting| !loads_anything || is_block(waiting) && graph[id].kind == Kind::Module);
            self.pending.extend(released.map(|waiting| (waiting, standing)));
            for edge in graph.edges_from(id) {
                match standing {
                    _ if self.is_reached(edge.to) => {}
                    _ if edge.guess.is_some() && !loads_anything => self.guesses.push(*edge),
                    Standing::Undecided(doubt) if graph[id].kind == Kind::Pattern => {
                        self.pending.push_back((edge.to, Standing::Undecided(Doubt { about: edge.to, ..doubt })));
                    }
                    _ => self.pending.push_back((edge.to, standing)),
                }
            }
        }
    }
}
