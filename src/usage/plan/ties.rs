//! What binds a unit to AngularJS, beyond its injections: the things that another framework has no match for.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Unit;
use super::units::uses;
use crate::libraries::packages;
use crate::model::{Controller, Directive, DirectiveScope, Recipe, Template};
use crate::semantics::shapes::{Origin, Reading, Shapes, Usage as MemberUsage, Use};
use crate::sources::{FileId, Place};
use crate::syntax::{Node, NodeId, Script};
use crate::usage::pieces::programs;
use crate::usage::{Kind, PieceId, Usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TieKind {
    InheritedScope,
    RootScope,
    Event,
    Watcher,
    CompileService,
    TwoWayBinding,
    CompileFunction,
    Replace,
    ThirdParty,
}

impl TieKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::InheritedScope => "inherited-scope",
            Self::RootScope => "root-scope",
            Self::Event => "event",
            Self::Watcher => "watcher",
            Self::CompileService => "compile-service",
            Self::TwoWayBinding => "two-way-binding",
            Self::CompileFunction => "compile-function",
            Self::Replace => "replace",
            Self::ThirdParty => "third-party",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tie {
    pub kind: TieKind,
    /// The member, event, binding or module.
    pub name: Ustr,
    pub place: Place,
}

pub fn add(usage: &Usage, units: &mut [Unit]) {
    let (graph, sources) = (&usage.pieces.graph, usage.pieces.sources());
    let parts = units.iter().enumerate().flat_map(|(index, unit)| unit.parts.iter().map(move |&part| (part, index)));
    let finder = Finder { usage, unit_of: parts.collect(), units };
    let files: FxHashSet<_> = units.iter().flat_map(|unit| &unit.code).map(|code| code.file).collect();
    let in_file = |file: FileId| in_script(sources.get(file).script(), file);
    let written: Vec<_> = Vec::from_iter(files).into_par_iter().flat_map_iter(in_file).collect();
    let all = written.into_iter().chain(finder.in_markup()).chain(events(usage));
    let all: Vec<_> = all.filter_map(|tie| Some((*finder.unit_of.get(&graph.owner(tie.place))?, tie))).collect();
    all.into_iter().for_each(|(index, tie)| units[index].ties.push(tie));
    for unit in units {
        unit.ties.extend(unit.parts.iter().flat_map(|&part| of_libraries(usage, part)));
        unit.ties.extend(of_directive(usage, unit.piece));
        unit.ties.sort_by_key(|tie| (tie.kind, &sources.get(tie.place.file).relative, tie.place.span, tie.name));
        // One place stands for a name that is used over and over, and for one that two libraries both give.
        let (mut names, mut places) = (FxHashSet::default(), FxHashSet::default());
        let is_repeatable = |kind| matches!(kind, TieKind::InheritedScope | TieKind::RootScope | TieKind::ThirdParty);
        unit.ties.retain(|it| {
            places.insert((it.kind, it.place)) && (!is_repeatable(it.kind) || names.insert((it.kind, it.name)))
        });
    }
}

/// Every framework has its way to say `$destroy`.
fn events(usage: &Usage) -> impl Iterator<Item = Tie> {
    let calls = programs(usage.pieces.analysis).flat_map(|(_, program)| &program.events);
    calls.filter(|event| event.name.text != "$destroy" && usage.pieces.is_own(event.call)).map(|event| Tie {
        kind: TieKind::Event,
        name: event.name.text,
        place: usage
            .pieces
            .sources()
            .place(event.name.at.filter(|at| at.file == event.call.file).unwrap_or(event.call)),
    })
}

/// The last name in `a.b.c`.
fn last_name(script: &Script, node: NodeId) -> Option<Ustr> {
    script.word(if let Node::Member { key, .. } = script[node] { key } else { node })
}

fn in_script(script: &Script, file: FileId) -> Vec<Tie> {
    let tie = |(id, node)| {
        let (kind, name, at) = match node {
            Node::Call { callee, args } => {
                let (method, first) = (last_name(script, callee)?, script[args].first());
                let at = if let Node::Member { key, .. } = script[callee] { key } else { callee };
                let subject = first.and_then(|&first| last_name(script, first));
                match method.as_str() {
                    "$watch" | "$watchCollection" | "$watchGroup" => (TieKind::Watcher, subject.unwrap_or(method), at),
                    "$compile" => (TieKind::CompileService, method, at),
                    _ => return None,
                }
            }
            Node::Member { object, key } => match (last_name(script, object)?.as_str(), script.key(key)?) {
                (_, name) if name.starts_with('$') => return None,
                ("$rootScope" | "_$rootScope" | "rootScope" | "$root", name) => (TieKind::RootScope, name, id),
                ("$parent", name) => (TieKind::InheritedScope, name, id),
                _ => return None,
            },
            _ => return None,
        };
        Some(Tie { kind, name, place: Place { file, span: script.span(at) } })
    };
    script.nodes().filter_map(tie).collect()
}

/// AngularJS's own modules and the routers go with AngularJS, and every route would name them.
fn of_libraries(usage: &Usage, part: PieceId) -> impl Iterator<Item = Tie> {
    let is_third_party = |name: &str| {
        let mut packages = packages().iter();
        !name.starts_with("ui.router") && !packages.any(|it| it.is_official() && it.module_names.contains(&name))
    };
    uses(usage, part).filter_map(move |edge| {
        let library = Some(usage.piece(edge.to)).filter(|it| it.kind == Kind::Library && is_third_party(&it.name))?;
        Some(Tie { kind: TieKind::ThirdParty, name: library.name, place: edge.at.unwrap_or(usage.piece(part).place) })
    })
}

fn of_directive(usage: &Usage, id: PieceId) -> Vec<Tie> {
    let (piece, sources) = (usage.piece(id), usage.pieces.sources());
    let Some((app, view)) = piece.view else { return Vec::new() };
    let view = &usage.pieces.analysis.model.apps[app as usize].program[view];
    let Some(directive) = &view.directive else { return Vec::new() };
    let two_way = directive.bindings.iter().filter(|binding| binding.definition.text.trim_start().starts_with('='));
    let tie =
        |kind, name, at: Option<_>| Tie { kind, name, place: at.map_or(piece.place, |at| sources.name_place(at)) };
    let mut ties: Vec<_> = two_way.map(|it| tie(TieKind::TwoWayBinding, it.name.text, it.name.at)).collect();
    let has_content =
        view.template != Template::None || view.controller != Controller::None || sets_on_scope(usage, directive);
    if directive.scope == DirectiveScope::Shared && has_content {
        ties.push(tie(TieKind::InheritedScope, "$scope".into(), None));
    }
    let script = sources.get(view.at.file).script();
    if let (Kind::Registration(Recipe::Directive), Node::Object(properties)) = (piece.kind, script[view.at.node]) {
        for &property in &script[properties] {
            let Node::Property { key, value, .. } = script[property] else { continue };
            let Some(name) = script.key(key) else { continue };
            let kind = match (name.as_str(), script[value]) {
                ("compile", _) => TieKind::CompileFunction,
                ("replace", value) if value != Node::Bool(false) => TieKind::Replace,
                _ => continue,
            };
            ties.push(Tie { kind, name, place: Place { file: view.at.file, span: script.span(key) } });
        }
    }
    ties
}

/// Whether a link function of the directive assigns to a scope.
fn sets_on_scope(usage: &Usage, directive: &Directive) -> bool {
    let shapes = Shapes::of(usage.pieces.analysis);
    directive.hooks.iter().filter_map(|hook| hook.function).any(|function| {
        let script = usage.pieces.sources().get(function.file).script();
        let code = script.span(script[function.id].node);
        let mut writes =
            shapes.uses_in(function.file).filter(|(_, it)| it.usage.defines() && code.contains(it.place.span));
        writes.any(|(_, write)| shapes.objects(write.receiver).iter().any(|&object| shapes.is_scope(object)))
    })
}

struct Finder<'a> {
    usage: &'a Usage<'a>,
    unit_of: FxHashMap<PieceId, usize>,
    units: &'a [Unit],
}

impl Finder<'_> {
    /// The names that templates read from `$root`, from `$parent`, or from a scope that another unit fills.
    fn in_markup(&self) -> impl Iterator<Item = Tie> {
        let shapes = Shapes::of(self.usage.pieces.analysis);
        let unit_at = |place| self.unit_of.get(&self.usage.pieces.graph.owner(place)).copied();
        let in_markup = shapes.uses().filter(|(_, used)| shapes.reading(used).is_some_and(Reading::is_code));
        in_markup.filter(|(_, used)| used.usage != MemberUsage::Declare && !used.name.starts_with('$')).filter_map(
            move |(id, used)| {
                let unit = unit_at(used.place)?;
                let is_foreign = |other: usize| {
                    let is_controller =
                        self.usage.piece(self.units[other].piece).kind == Kind::Registration(Recipe::Controller);
                    other != unit && !(is_controller && self.units[unit].needs.binary_search(&other).is_ok())
                };
                let kind = match shapes.step_before(id).map(|before| shapes[before].name.as_str()) {
                    Some("$root") => TieKind::RootScope,
                    Some("$parent") => TieKind::InheritedScope,
                    Some(_) => return None,
                    None => {
                        let members = shapes.find(shapes.objects(used.receiver), used.name);
                        let set: Vec<_> =
                            members.iter().map(|member| Some(&shapes[member.definition?])).collect::<Option<_>>()?;
                        let is_set_elsewhere = |it: &&Use| {
                            matches!(it.origin, Origin::Script(_)) && unit_at(it.place).is_some_and(is_foreign)
                        };
                        match set
                            .iter()
                            .any(|it| shapes.objects(it.receiver).iter().any(|&scope| shapes.is_root_scope(scope)))
                        {
                            true => TieKind::RootScope,
                            false => (!set.is_empty() && set.iter().all(is_set_elsewhere))
                                .then_some(TieKind::InheritedScope)?,
                        }
                    }
                };
                Some(Tie { kind, name: used.name, place: used.place })
            },
        )
    }
}
