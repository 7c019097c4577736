//! What requires or injects what.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::analysis::Analysis;
use crate::injector::{App, AppKind, Injection, Phase, Target, Verdict};
use crate::model::{ModuleId, Name, Recipe, RegistrationId};
use crate::sources::{Place, Sources};

/// The apps' graphs as one: code that several apps load is one node.
pub struct Graph {
    /// Sorted by name.
    pub nodes: Vec<Node>,
    /// Indices into `nodes`: the first requires or injects the second. Sorted.
    pub edges: Vec<(usize, usize)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    /// The name, with `#2` and so on where several nodes share it.
    pub id: String,
    pub name: String,
    /// `module`, a module method such as `factory` or `run`, or `unknown`.
    pub kind: &'static str,
    pub origin: Origin,
    /// The module that registers it.
    pub module: Option<String>,
    pub place: Option<Place>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Origin {
    Workspace,
    Library,
    Undecided,
    Missing,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Workspace => "workspace",
            Self::Library => "library",
            Self::Undecided => "undecided",
            Self::Missing => "missing",
        }
    }
}

/// Each module that an app loads, with an edge to each that it requires.
pub fn modules(analysis: &Analysis, only_app: Option<&str>, with_ng: bool) -> Graph {
    let mut builder = Builder::new(&analysis.sources);
    for app in apps(analysis, only_app) {
        let program = &app.program;
        let unread: BTreeSet<Ustr> = app.unread_modules.iter().map(|name| name.text).collect();
        let required = |builder: &mut Builder, name: &Name| match program.module_by_name.get(&name.text) {
            Some(&id) => builder.module(app, id),
            None if unread.contains(&name.text) || !name.is_exact() => {
                builder.absent(name, "module", Origin::Undecided)
            }
            None => builder.absent(name, "module", Origin::Missing),
        };
        let is_shown = |name: &Name| with_ng || !is_ng(name);
        for root in app.roots.iter().filter(|name| is_shown(name)) {
            required(&mut builder, root);
        }
        for &id in app.modules.iter().filter(|&&id| is_shown(&program[id].name)) {
            let from = builder.module(app, id);
            for name in program[id].requires.iter().filter(|name| is_shown(name)) {
                let to = required(&mut builder, name);
                builder.edges.push((from, to));
            }
        }
    }
    builder.finish()
}

/// The workspace's registrations and its modules' config and run blocks, with an edge to all that each injects.
pub fn services(analysis: &Analysis, only_app: Option<&str>, with_ng: bool) -> Graph {
    let sources = &analysis.sources;
    let is_own = |name: &Name| name.at.is_some_and(|at| sources.get(at.file).role.is_judged());
    let mut builder = Builder::new(sources);
    for app in apps(analysis, only_app) {
        let program = &app.program;
        let winners = app.services.values().chain(app.controllers.values()).map(|service| service.winner);
        for id in winners.chain(app.directives.values().flatten().copied()).filter(|&id| is_own(&program[id].name)) {
            builder.registration(app, id);
        }
        for injection in app.injections.iter().filter(|injection| is_own(&injection.token)) {
            let Some(from) = builder.owner(app, injection) else { continue };
            let to = match injection.verdict {
                Verdict::Resolved(Target::Service(id) | Target::Provider(id)) => {
                    if !with_ng && program[id].module.is_some_and(|module| is_ng(&program[module].name)) {
                        continue;
                    }
                    builder.registration(app, id)
                }
                Verdict::Resolved(Target::Local(_) | Target::Given) => continue,
                Verdict::Undecided(_) => builder.absent(&injection.token, "unknown", Origin::Undecided),
                Verdict::Unknown(_) => builder.absent(&injection.token, "unknown", Origin::Missing),
            };
            builder.edges.push((from, to));
        }
    }
    builder.finish()
}

fn apps<'a>(analysis: &'a Analysis, only: Option<&'a str>) -> impl Iterator<Item = &'a App> {
    analysis
        .model
        .apps
        .iter()
        .filter(move |app| app.kind != AppKind::Specs && only.is_none_or(|name| app.has_root(name)))
}

fn is_ng(module: &Name) -> bool {
    matches!(module.text.as_str(), "ng" | "ngLocale")
}

impl Graph {
    /// The nodes of this name and all that they lead to; `None` if there is no such node.
    pub fn reachable_from(&self, name: &str) -> Option<Self> {
        let mut pending: Vec<_> = (0..self.nodes.len()).filter(|&index| self.nodes[index].name == name).collect();
        let mut reached = BTreeSet::new();
        while let Some(index) = pending.pop() {
            if reached.insert(index) {
                let edges = &self.edges[self.edges.partition_point(|&(from, _)| from < index)..];
                pending.extend(edges.iter().take_while(|&&(from, _)| from == index).map(|&(_, to)| to));
            }
        }
        (!reached.is_empty()).then(|| self.select(reached))
    }

    /// These nodes, in this order, with the edges between them.
    fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut renumbered = vec![None; self.nodes.len()];
        let mut nodes = Vec::new();
        for index in indices {
            renumbered[index] = Some(nodes.len());
            nodes.push(self.nodes[index].clone());
        }
        let edges: BTreeSet<_> =
            self.edges.iter().filter_map(|&(from, to)| renumbered[from].zip(renumbered[to])).collect();
        Self { nodes, edges: edges.into_iter().collect() }
    }
}

struct Builder<'a> {
    sources: &'a Sources,
    nodes: Vec<Node>,
    indices: FxHashMap<Node, usize>,
    edges: Vec<(usize, usize)>,
}

impl<'a> Builder<'a> {
    fn new(sources: &'a Sources) -> Self {
        Self { sources, nodes: Vec::new(), indices: FxHashMap::default(), edges: Vec::new() }
    }

    fn add(&mut self, node: Node) -> usize {
        *self.indices.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn defined(&mut self, name: &Name, kind: &'static str, module: Option<String>) -> usize {
        let place = name.at.map(|at| self.sources.name_place(at));
        let is_own = place.is_some_and(|place| self.sources.get(place.file).role.is_judged());
        let origin = if is_own { Origin::Workspace } else { Origin::Library };
        self.add(Node { id: String::new(), name: name.to_string(), kind, origin, module, place })
    }

    fn absent(&mut self, name: &Name, kind: &'static str, origin: Origin) -> usize {
        self.add(Node { id: String::new(), name: name.to_string(), kind, origin, module: None, place: None })
    }

    fn module(&mut self, app: &App, id: ModuleId) -> usize {
        self.defined(&app.program[id].name, "module", None)
    }

    fn registration(&mut self, app: &App, id: RegistrationId) -> usize {
        let registration = &app.program[id];
        let module = registration.module.map(|module| app.program[module].name.to_string());
        self.defined(&registration.name, registration.recipe.method(), module)
    }

    /// All of a module's config blocks are one node, and so are its run blocks.
    fn owner(&mut self, app: &App, injection: &Injection) -> Option<usize> {
        if let Some(owner) = injection.owner {
            return Some(self.registration(app, owner));
        }
        let name = &app.program[injection.module?].name;
        let is_config = injection.phase == Phase::Config;
        Some(self.defined(name, if is_config { "config" } else { "run" }, Some(name.to_string())))
    }

    fn finish(self) -> Graph {
        let Self { sources, nodes, edges, .. } = self;
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by_key(|&index| {
            let node = &nodes[index];
            let place = node.place.map(|place| (&sources.get(place.file).relative, place.span));
            (&node.name, node.kind == Recipe::Decorator.method(), node.origin, node.kind, place, &node.module)
        });
        let mut graph = Graph { nodes, edges }.select(order);
        for namesakes in graph.nodes.chunk_by_mut(|a, b| a.name == b.name) {
            for (index, node) in namesakes.iter_mut().enumerate() {
                node.id = if index == 0 { node.name.clone() } else { format!("{}#{}", node.name, index + 1) };
            }
        }
        graph
    }
}
