//! What a name stands for, in a few lines of Markdown.

use super::hierarchy::injections_of;
use super::markdown::{block, inline, message};
use super::{Hover, Snapshot, built_ins, events, jsdoc, signature};
use crate::injector::{App, AppKind, Target, Verdict};
use crate::model::{Name, Recipe, RegistrationId};
use crate::semantics::namesakes;
use crate::semantics::{Spelling, Symbol};
use crate::sources::{FileId, FunctionRef, Loc, Place};

/// More symbols than this at one place come from a helper, and say little there.
const MAX_SYMBOLS: usize = 4;

const MAX_EXCERPT: usize = 120;

pub fn hover(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<Hover> {
    let occurrences = snapshot.occurrences_at(file, offset);
    let mut parts: Vec<String> = Vec::new();
    for occurrence in occurrences.iter().take(MAX_SYMBOLS) {
        let as_provider =
            matches!(occurrence.spelling, Spelling::Plain("Provider") | Spelling::Parameter("Provider", _))
                || is_injected_provider(snapshot, file, offset);
        let part = describe(snapshot, occurrence.symbol, as_provider);
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    match occurrences.first() {
        Some(first) => Some(Hover { span: first.place.span, markdown: parts.join("\n\n---\n\n") }),
        None => undecided(snapshot, file, offset),
    }
}

fn is_injected_provider(snapshot: &Snapshot, file: FileId, offset: u32) -> bool {
    let mentions = snapshot.mentions_at(file, offset);
    let injection = mentions.first().and_then(|mention| mention.entry?.injection(snapshot.apps()));
    injection.is_some_and(|(_, injection)| matches!(injection.verdict, Verdict::Resolved(Target::Provider(_))))
}

/// An undecided name has no finding, so this is the one place that says why.
fn undecided(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<Hover> {
    let (span, token, undecided) = snapshot.undecided_at(file, offset)?;
    let markdown =
        format!("{} is undecided: {}", inline(token), message(&undecided.doubt.describe(snapshot.sources())));
    Some(Hover { span, markdown })
}

pub fn describe(snapshot: &Snapshot, symbol: Symbol, as_provider: bool) -> String {
    let place = snapshot.place_of(symbol);
    let mut paragraphs = match symbol {
        Symbol::Registered(recipe, name) => {
            let mut paragraphs = vec![block(&format!("{} {name}", recipe.method()))];
            paragraphs.extend(registration(snapshot, symbol, as_provider));
            return paragraphs.join("\n\n");
        }
        Symbol::Event(name) => {
            return format!("{}\n\n{}", block(&format!("event {name}")), events::describe(snapshot, name));
        }
        Symbol::Module(name) => module(snapshot, name),
        Symbol::Local(Name { text, at: None, .. }) => {
            let summary = built_ins::summary(&text).unwrap_or("Supplied by a library or from outside the workspace.");
            [Some(block(&text)), Some(summary.into()), built_ins::given_link(&text).map(link)]
                .into_iter()
                .flatten()
                .collect()
        }
        Symbol::Local(name) => vec![block(&format!("local {name}"))],
        Symbol::State(name) => vec![block(&format!("state {name}"))],
        Symbol::Member { name, at, .. } => match snapshot.function_of_member(at) {
            Some(function) => {
                let label = block(&signature::label(snapshot.sources(), &name, function).0);
                [label].into_iter().chain(documentation(snapshot, Some(function), place)).collect()
            }
            None => [block(&excerpt(snapshot, at))].into_iter().chain(documentation(snapshot, None, place)).collect(),
        },
        Symbol::LibraryMember { shape, name, parameters } => {
            let label = parameters.map_or(name.into(), |list| signature::of_list(name, list).0);
            let owner =
                shape.strip_prefix(':').map_or_else(|| inline(shape), |kind| format!("a {}", kind.replace('-', " ")));
            vec![block(&label), format!("Member of {owner}")]
        }
        Symbol::Template(_) => vec!["Template".into()],
    };
    paragraphs.extend(place.map(|place| inline(snapshot.describe(place))));
    paragraphs.join("\n\n")
}

fn registration(snapshot: &Snapshot, symbol: Symbol, as_provider: bool) -> Vec<String> {
    let loaded = snapshot.registrations_of(symbol);
    let Some(&(app, id)) = loaded.first() else { return Vec::new() };
    let app = snapshot.app(app);
    let registration = &app.program[id];
    let module = registration.module.map(|module| &app.program[module]);
    let place = snapshot.place_of(symbol);
    let mut paragraphs = Vec::new();

    let official = module.map(|module| module.name.text).filter(|name| built_ins::is_official(name));
    let official = official.filter(|_| place.is_none_or(|place| !snapshot.sources().get(place.file).role.is_judged()));
    if official.is_some() {
        let of_provider = built_ins::summary(&format!("{}Provider", registration.key)).filter(|_| as_provider);
        paragraphs.extend(of_provider.or(built_ins::summary(&registration.key)).map(String::from));
    } else {
        let function = registration.constructor.or(registration.injectable).and_then(|id| app.program[id].function);
        paragraphs.extend(documentation(snapshot, function, place));
    }

    let origin = place.map(|place| inline(snapshot.describe(place)));
    let origin = origin.or_else(|| module?.package.map(|package| format!("package {}", inline(package.name))));
    let home = module.map(|module| format!("Module {}", inline(module.name))).into_iter().chain(origin);
    let mut facts = vec![home.collect::<Vec<_>>().join(", ")];
    facts.extend(list("Injects", dependencies(app, id).iter()));
    facts.extend(rivals(snapshot, app, id));
    if snapshot.apps().iter().filter(|app| app.kind == AppKind::Started).count() > 1 && official.is_none() {
        let apps = loaded.iter().map(|&(app, _)| snapshot.app(app)).filter(|app| app.kind == AppKind::Started);
        facts.extend(list("Loaded by", apps.map(|app| app.name)));
    }
    facts.retain(|fact| !fact.is_empty());
    paragraphs.push(facts.iter().map(|fact| format!("- {fact}")).collect::<Vec<_>>().join("\n"));
    let page =
        official.and_then(|module| built_ins::link(&module, registration.recipe, &registration.name.text, as_provider));
    paragraphs.extend(page.map(link));
    paragraphs
}

fn dependencies(app: &App, id: RegistrationId) -> Vec<Name> {
    let registration = &app.program[id];
    let declared = registration.constructor.into_iter().chain(registration.injectable);
    let declared = declared.flat_map(|injectable| app.program[injectable].tokens.iter().copied());
    declared
        .chain(injections_of(app, id).map(|injection| injection.token))
        .filter(|name| !name.text.starts_with("$$"))
        .collect()
}

/// The decorators, and the registrations that this one beats or loses to.
fn rivals(snapshot: &Snapshot, app: &App, id: RegistrationId) -> Vec<String> {
    let registration = &app.program[id];
    let at = |id: &RegistrationId| match snapshot.place_of(Symbol::registered(&app.program[*id])) {
        Some(place) => snapshot.describe(place),
        None => app.program[*id].module.map_or("a library".into(), |module| app.program[module].name.to_string()),
    };
    if namesakes(app, registration.recipe, &registration.name.text).all(|other| other != id) {
        return Vec::from_iter((!registration.is_for_tests).then(|| "No app loads it".into()));
    }
    let table = if registration.recipe == Recipe::Controller { &app.controllers } else { &app.services };
    let Some(service) = table.get(&registration.key) else { return Vec::new() };
    let contest = match registration.recipe {
        Recipe::Directive | Recipe::Component => None,
        _ if service.winner == id => list("Overrides", service.losers.iter().map(at)),
        _ => list("Overridden by", [at(&service.winner)].into_iter()),
    };
    list("Decorated at", service.decorators.iter().map(at)).into_iter().chain(contest).collect()
}

fn module(snapshot: &Snapshot, name: Name) -> Vec<String> {
    let mut paragraphs = vec![block(&format!("module {name}"))];
    let mut definitions =
        snapshot.apps().iter().filter_map(|app| Some(&app.program[*app.program.module_by_name.get(&name.text)?]));
    paragraphs.extend(documentation(snapshot, None, name.at.map(|at| snapshot.sources().place(at))));
    if let Some(module) = definitions.find(|module| module.name == name) {
        paragraphs.extend(list("Requires", module.requires.iter()));
        paragraphs.extend(module.package.map(|package| format!("Package {}", inline(package.name))));
    }
    paragraphs.extend(built_ins::is_official(&name.text).then(|| link(built_ins::module_link(&name.text))));
    paragraphs
}

/// The comment above the function, or else above the name.
pub(super) fn documentation(snapshot: &Snapshot, function: Option<FunctionRef>, name: Option<Place>) -> Option<String> {
    let function =
        function.map(|it| snapshot.sources().place(Loc { file: it.file, node: snapshot.script(it.file)[it.id].node }));
    function.into_iter().chain(name).find_map(|place| jsdoc::above(snapshot.text(place.file), place.span.start))
}

/// The line of a definition, from the start of the definition where the line is long.
fn excerpt(snapshot: &Snapshot, place: Place) -> String {
    let lines = snapshot.sources().get(place.file).file.lines();
    let mut line = lines.line_span(lines.line_of(place.span.start));
    if line.range().len() > MAX_EXCERPT {
        line.start = place.span.start;
    }
    snapshot.sources().text(Place { span: line, ..place }).trim().chars().take(MAX_EXCERPT).collect()
}

fn link(url: String) -> String {
    format!("[API reference]({url})")
}

/// `None` for no items. Repeats are dropped.
fn list(title: &str, items: impl Iterator<Item = impl ToString>) -> Option<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let items: Vec<String> = items.map(inline).filter(|item| seen.insert(item.clone())).collect();
    (!items.is_empty()).then(|| format!("{title} {}", items.join(", ")))
}
