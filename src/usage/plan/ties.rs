//! What binds a unit to AngularJS, beyond its injections: the things that another framework has no match for.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Unit;
use super::units::uses;
use crate::libraries::packages;
use crate::model::{Controller, DirectiveScope, Recipe, Template};
use crate::sources::{FileId, Place};
use crate::syntax::expression::{Expression, Role};
use crate::syntax::{Node, NodeId, Script};
use crate::templates::{Content, Markup, Meaning, Scopes, Symbols, content_of};
use crate::usage::pieces::programs;
use crate::usage::{Kind, PieceId, Usage};
use crate::workspace::Span;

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
    let in_file = |scopes: &mut _, file: FileId| {
        let mut ties = in_script(sources.get(file).script(), file);
        for markup in usage.pieces.analysis.templates.markup_in(sources, file) {
            finder.in_markup(markup, scopes, &mut ties);
        }
        ties.into_iter()
            .filter_map(|tie| Some((*finder.unit_of.get(&graph.owner(tie.place))?, tie)))
            .collect::<Vec<_>>()
    };
    let written: Vec<_> = Vec::from_iter(files).into_par_iter().map_init(FxHashMap::default, in_file).collect();
    let events = events(usage).filter_map(|tie| Some((*finder.unit_of.get(&graph.owner(tie.place))?, tie)));
    let events: Vec<_> = events.collect();
    written.into_iter().flatten().chain(events).for_each(|(index, tie)| units[index].ties.push(tie));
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
        view.template != Template::None || view.controller != Controller::None || !directive.scope_members.is_empty();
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

struct Finder<'a> {
    usage: &'a Usage<'a>,
    unit_of: FxHashMap<PieceId, usize>,
    units: &'a [Unit],
}

impl<'a> Finder<'a> {
    /// The names that a template reads from `$root`, from `$parent`, or from a scope that another unit fills.
    fn in_markup(&self, markup: &Markup, scopes: &mut FxHashMap<usize, Scopes<'a>>, ties: &mut Vec<Tie>) {
        let analysis = self.usage.pieces.analysis;
        let (sources, apps) = (&analysis.sources, &analysis.model.apps);
        let unit_at = |place| self.unit_of.get(&self.usage.pieces.graph.owner(place)).copied();
        let Some(unit) = unit_at(markup.place(Span::default())) else { return };
        let is_own_scope = |other: usize| {
            let is_controller =
                self.usage.piece(self.units[other].piece).kind == Kind::Registration(Recipe::Controller);
            other == unit || is_controller && self.units[unit].needs.binary_search(&other).is_ok()
        };
        let mut seen = FxHashSet::default();
        for region in markup.regions() {
            let Some(template) = markup.template_at(region.element) else { continue };
            let Some(index) = analysis.templates.apps_showing(template).next() else { continue };
            let scopes = scopes.entry(index).or_insert_with(|| Scopes::new(sources, &analysis.templates, apps, index));
            let attribute = markup.attribute(region).zip(region.element);
            let content =
                attribute.map(|(it, element)| content_of(&apps[index], markup, &markup.document[element], it));
            let spans: Vec<_> = match content {
                Some(Content::Expression(_)) => vec![region.span],
                _ => markup
                    .interpolations(region.span, Symbols::of(&apps[index]).unwrap_or_default())
                    .map(|it| it.inner)
                    .collect(),
            };
            for expression in spans.into_iter().map(|span| Expression::parse(&markup.text, span)) {
                for word in expression.words.iter().filter(|word| !word.span.range().is_empty()) {
                    let name = Ustr::from(markup.slice(word.span));
                    let mut tie = |kind| ties.push(Tie { kind, name, place: markup.place(word.span) });
                    match word.role {
                        Role::Property(Some(object)) if !name.starts_with('$') => {
                            match markup.slice(expression.words[object as usize].span) {
                                "$root" => tie(TieKind::RootScope),
                                "$parent" => tie(TieKind::InheritedScope),
                                _ => {}
                            }
                        }
                        Role::Variable | Role::Collection | Role::Shorthand if seen.insert((template, name)) => {
                            let entries = scopes.look_up(scopes.position_of(template, region), 0, name);
                            let set_at = entries.iter().filter_map(|entry| match entry.meaning {
                                Meaning::Member { member, .. } => Some(member.at),
                                _ => None,
                            });
                            let set_at: Vec<_> = set_at.collect();
                            let is_foreign =
                                |at: &_| unit_at(sources.place(*at)).is_some_and(|other| !is_own_scope(other));
                            if apps[index]
                                .program
                                .root_scope_members
                                .iter()
                                .any(|it| it.name == name && set_at.contains(&it.at))
                            {
                                tie(TieKind::RootScope);
                            } else if !set_at.is_empty()
                                && set_at.len() == entries.len()
                                && set_at.iter().all(is_foreign)
                            {
                                tie(TieKind::InheritedScope);
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}
