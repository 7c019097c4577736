//! The order in which the code that is in use can leave AngularJS.

mod ties;
mod units;

use petgraph::graph::{DiGraph, NodeIndex};

use ties::Tie;

use super::{PieceId, Usage};
use crate::sources::Place;

/// What is moved as one: a service, or a component or route with the controller and templates that only it uses.
pub struct Unit {
    pub piece: PieceId,
    /// Its piece, and those that it takes along.
    pub parts: Vec<PieceId>,
    /// Without overlaps, sorted by path and position.
    pub code: Vec<Place>,
    pub ties: Vec<Tie>,
    /// Indices of units, sorted.
    pub needs: Vec<usize>,
    pub used_by: Vec<usize>,
    /// Counted from 1.
    pub step: usize,
    /// The same number for units that need each other, counted from 1.
    pub cycle: Option<usize>,
    /// Only a guess leads to it.
    pub is_undecided: bool,
}

/// Units are sorted by step, and those of a cycle stand together.
pub struct Plan {
    pub units: Vec<Unit>,
}

impl Plan {
    pub fn of(usage: &Usage) -> Self {
        let mut units = units::find(usage);
        ties::add(usage, &mut units);
        let is_plain_code =
            |unit: &Unit| usage.piece(unit.piece).kind == super::Kind::Declaration && unit.ties.is_empty();
        let mut is_kept = vec![true; units.len()];
        let groups = groups(&units);
        for group in &groups {
            let has_needs =
                |&index: &usize| units[index].needs.iter().any(|&needed| is_kept[needed] && !group.contains(&needed));
            if group.iter().all(|index| is_plain_code(&units[*index]) && !has_needs(index)) {
                group.iter().for_each(|&index| is_kept[index] = false);
            }
        }
        Self::ordered(usage, units, &is_kept)
    }

    /// Only these units and all that they need.
    pub fn leading_to(self, usage: &Usage, goals: Vec<usize>) -> Self {
        let (mut is_kept, mut pending) = (vec![false; self.units.len()], goals);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_kept[index], true) {
                pending.extend(&self.units[index].needs);
            }
        }
        Self::ordered(usage, self.units, &is_kept)
    }

    fn ordered(usage: &Usage, mut units: Vec<Unit>, is_kept: &[bool]) -> Self {
        units.iter_mut().for_each(|unit| unit.needs.retain(|&needed| is_kept[needed]));
        let key = |unit: &Unit| {
            let piece = usage.piece(unit.piece);
            let path = usage.pieces.sources().get(piece.place.file).relative.as_str();
            (piece.name.to_lowercase(), path, piece.place.span)
        };
        let mut groups = groups(&units);
        groups.retain(|group| is_kept[group[0]]);
        for group in &mut groups {
            group.iter().for_each(|&index| units[index].step = 0);
            let latest = group.iter().flat_map(|&index| &units[index].needs).map(|&needed| units[needed].step).max();
            group.iter().for_each(|&index| units[index].step = latest.unwrap_or(0) + 1);
            group.sort_by_cached_key(|&index| key(&units[index]));
        }
        groups.sort_by_cached_key(|group| (units[group[0]].step, group.len() == 1, key(&units[group[0]])));

        let (mut positions, mut cycles) = (vec![usize::MAX; units.len()], 0);
        groups.iter().flatten().enumerate().for_each(|(position, &index)| positions[index] = position);
        for group in &groups {
            cycles += usize::from(group.len() > 1);
            group.iter().for_each(|&index| units[index].cycle = (group.len() > 1).then_some(cycles));
        }
        let mut units: Vec<_> = positions.iter().zip(units).filter(|(position, _)| **position != usize::MAX).collect();
        units.sort_by_key(|(position, _)| **position);
        let mut units: Vec<_> = units.into_iter().map(|(_, unit)| Unit { used_by: Vec::new(), ..unit }).collect();
        for index in 0..units.len() {
            let mut needs: Vec<_> = units[index].needs.iter().map(|&needed| positions[needed]).collect();
            needs.sort_unstable();
            needs.iter().for_each(|&needed| units[needed].used_by.push(index));
            units[index].needs = needs;
        }
        Self { units }
    }
}

/// Each cycle, and each other unit alone, after all that it needs.
fn groups(units: &[Unit]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    units.iter().for_each(|_| _ = graph.add_node(()));
    for (index, unit) in units.iter().enumerate() {
        unit.needs.iter().for_each(|&needed| _ = graph.add_edge(NodeIndex::new(index), NodeIndex::new(needed), ()));
    }
    let components = petgraph::algo::kosaraju_scc(&graph);
    components.into_iter().map(|group| group.into_iter().map(NodeIndex::index).collect()).collect()
}
