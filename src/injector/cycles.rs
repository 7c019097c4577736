//! Finds the services that need each other while they are being built.

use std::collections::hash_map::Entry;

use petgraph::graph::{DiGraph, NodeIndex};
use ustr::{Ustr, UstrMap};

use super::app::{App, Fault, FaultKind, Phase, Service};
use crate::model::{Annotation, Effect, Injectable, InjectableId, LookupKind, Name, Recipe, Timing};

/// The longest path that a message spells out.
const MAX_SHOWN: usize = 100;

impl App {
    /// The names that a function asks for while it runs.
    fn needs(&self, injectable: InjectableId, locals: &[Name], found: &mut Vec<Name>) {
        let injectable = &self.program[injectable];
        let is_service =
            |token: &&Name| token.text != "$delegate" && locals.iter().all(|local| local.text != token.text);
        if injectable.annotation != Annotation::Unknown || injectable.at.is_none() {
            found.extend(injectable.tokens.iter().filter(is_service));
        }
        self.needs_of_effects(injectable, Timing::Now, found);
    }

    fn needs_of_effects(&self, injectable: &Injectable, when: Timing, found: &mut Vec<Name>) {
        for effect in &injectable.effects {
            match *effect {
                Effect::Lookup { name, kind: LookupKind::Service, timing } if timing == when => found.push(name),
                Effect::Lookup { name, kind: LookupKind::Filter, timing } if timing == when => {
                    found.push(Name { text: Recipe::Filter.key(name.text), ..name });
                }
                Effect::Invoke { injectable, ref locals, timing, is_config: false, .. }
                    if timing == when && !locals.is_open =>
                {
                    self.needs(injectable, &locals.names, found);
                }
                _ => {}
            }
        }
    }

    fn dependencies(&self, key: Ustr, service: &Service) -> Vec<Name> {
        let (program, mut found) = (&self.program, Vec::new());
        let winner = &program[service.winner];
        let is_unsure = self.replay.borrowed.contains(&service.winner)
            || service.losers.iter().any(|&loser| !self.is_order_known(loser, service.winner));
        if is_unsure || winner.recipe == Recipe::Constant {
            return found;
        }
        let directives = self
            .directives
            .get(&winner.name.text)
            .filter(|_| matches!(winner.recipe, Recipe::Directive | Recipe::Component));
        for &id in directives.map_or(&[service.winner][..], Vec::as_slice) {
            program[id].injectable.into_iter().for_each(|injectable| self.needs(injectable, &[], &mut found));
        }
        if key == "$http" {
            for call in self.replay.calls.iter().filter(|call| call.phase == Phase::Config && call.excuse.is_none()) {
                self.needs_of_effects(&program[call.injectable], Timing::WithHttp, &mut found);
            }
        }
        for decorator in service.decorators.iter().map(|&id| &program[id]).filter(|decorator| !decorator.is_conditional)
        {
            decorator.injectable.into_iter().for_each(|injectable| self.needs(injectable, &[], &mut found));
        }
        found
    }

    /// Among the services that `roots` lead to.
    pub(super) fn find_cycles(&mut self, mut roots: Vec<Ustr>) {
        let mut graph = DiGraph::<(Ustr, Vec<Name>), ()>::new();
        let mut nodes = UstrMap::<NodeIndex>::default();
        while let Some(key) = roots.pop() {
            if let (Entry::Vacant(node), Some(service)) = (nodes.entry(key), self.services.get(&key)) {
                let needs = self.dependencies(key, service);
                roots.extend(needs.iter().map(|name| name.text));
                node.insert(graph.add_node((key, needs)));
            }
        }
        for from in graph.node_indices() {
            let targets: Vec<_> = graph[from].1.iter().filter_map(|name| nodes.get(&name.text).copied()).collect();
            graph.extend_with_edges(targets.into_iter().map(|to| (from, to)));
        }
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let (first, needs) = &graph[component[0]];
            if component.len() > 1 || needs.iter().any(|name| name.text == *first) {
                self.report_cycle(component.iter().map(|&node| (graph[node].0, graph[node].1.as_slice())).collect());
            }
        }
    }

    fn report_cycle(&mut self, members: UstrMap<&[Name]>) {
        if self.is_dead_code {
            return;
        }
        let inner = |key: Ustr| members[&key].iter().filter(|name| members.contains_key(&name.text));
        for &owner in members.keys() {
            for &edge in inner(owner) {
                let Some(at) =
                    edge.at.filter(|at| self.program.judged.contains(&at.file) && !self.program.is_damaged(at.file))
                else {
                    continue;
                };
                // AngularJS goes into each service's first need, and throws when it meets one again.
                let (mut path, mut cycle, mut next) = (vec![owner], Vec::new(), edge);
                while !path.contains(&next.text) && path.len() < MAX_SHOWN {
                    path.push(next.text);
                    next = inner(next.text).next().copied().unwrap_or(edge);
                    cycle.extend(next.at.map(|_| next));
                }
                let end = if path.contains(&next.text) { next.text.as_str() } else { "…" };
                let names: Vec<_> = [end].into_iter().chain(path.iter().rev().map(Ustr::as_str)).collect();
                let message = format!("Circular dependency found: {}", names.join(" <- "));
                self.faults.push(Fault { kind: FaultKind::Circular { cycle }, at, name: Some(edge.text), message });
            }
        }
    }
}
