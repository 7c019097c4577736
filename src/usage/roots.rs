//! What counts as in use, or as perhaps in use, though no code names it.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrSet};

use super::graph::{Edge, Guess, Kind, Piece, PieceId};
use super::links::{Links, Wanted};
use super::pieces::{Pieces, programs, start_of, started, with_requires};
use super::words::Senses;
use crate::apps::is_settings;
use crate::model::{ConfigBlock, Effect, Gap, Module, Name, Program, Recipe, Registration, ViewKind};
use crate::sources::{FileId, Place, Role};

const START: PieceId = PieceId::START;

/// `nesting` has each piece with the one around it.
pub fn add(pieces: &Pieces, nesting: &[(PieceId, PieceId)], links: &mut Links) {
    files(pieces, links);
    declarations(pieces, links);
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
    }
    programs(pieces.analysis).for_each(|(_, program)| registrations(pieces, program, links));
    libraries(pieces, links);
    unread_code(pieces, links);
    offered(pieces, links);
    other_pages(pieces, links);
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
        } else if piece.kind == Kind::Template {
            links
                .edges
                .extend((!is_for_angularjs(pieces, file)).then(|| Edge::guessed(START, id, Guess::Foreign, None)));
        } else if !piece.apps.is_empty() || !source.is_script() || !wiring.contains(&file) {
            links.certain(START, id, None);
        }
    }
}

/// Other markup may be a server's, a mail's or another framework's.
fn is_for_angularjs(pieces: &Pieces, file: FileId) -> bool {
    let (templates, sources) = (&pieces.analysis.templates, pieces.sources());
    let Some(markup) = templates.markup_in(sources, file).first() else { return false };
    let is_own_directive = |&(name, kind): &(Ustr, char)| {
        let is_own = |piece| pieces.graph[piece].kind != Kind::Library;
        kind != 'C' && name.contains(char::is_uppercase) && pieces.names.exactly(name, Senses::DIRECTIVE).any(is_own)
    };
    let is_shown = |&neighbour: &FileId| {
        let is_template = pieces.graph.files.get(&neighbour).is_some_and(|&it| pieces.graph[it].kind == Kind::Template);
        is_template
            && templates
                .markup_in(sources, neighbour)
                .iter()
                .any(|it| templates.apps_showing(it.template(0)).next().is_some())
    };
    const NEIGHBOURS_LOOKED_AT: usize = 50;
    markup.dialect.is_angularjs
        || markup.parts.iter().flat_map(|part| &part.markers).any(is_own_directive)
        || templates.apps_showing(markup.template(0)).next().is_some()
        || sources.listed_under(sources.get(file).folder()).iter().take(NEIGHBOURS_LOOKED_AT).any(is_shown)
            && sources.get(file).relative.contains('/')
}

/// Code outside the workspace may use an export or a global that no code in it does.
fn declarations(pieces: &Pieces, links: &mut Links) {
    let is_from_outside = |edge: &&Edge| edge.guess.is_none() && edge.from != edge.to;
    let named: FxHashSet<_> = links.edges.iter().filter(is_from_outside).map(|edge| edge.to).collect();
    for (file, first) in &pieces.declarations {
        for (declaration, id) in pieces.outline(*file).declarations.iter().zip((first.0..).map(PieceId)) {
            if (declaration.is_global || !declaration.exported_as.is_empty()) && !named.contains(&id) {
                links.guessed(pieces.graph.files[file], id, Guess::Exported, Some(pieces.graph[id].place));
            }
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
        } else if registration.key.starts_with('$')
            && pieces.analysis.model.apps.iter().any(|app| !app.unread_modules.is_empty())
        {
            links.guessed(START, id, Guess::AgreedName, None);
        }
    }
}

fn libraries(pieces: &Pieces, links: &mut Links) {
    for (_, program) in programs(pieces.analysis) {
        let core = program.module_by_name.get(&"ng".into()).into_iter().flat_map(|&id| &program[id].invoke_queue);
        let core: UstrSet = core.map(|&id| program[id].key).collect();
        for (&name, &id) in &pieces.libraries {
            let modules = with_requires(program, name);
            let mut registrations = modules.iter().flat_map(|module| &module.invoke_queue).map(|&id| &program[id]);
            let changes_angularjs = |it: &Registration| {
                matches!(it.recipe, Recipe::Decorator | Recipe::Animation) || core.contains(&it.key)
            };
            // `$sce` asks for `$sanitize` if it is there, and modules of templates fill a cache.
            if name == "ngSanitize"
                || registrations.clone().next().is_none() && !modules.is_empty()
                || registrations.any(changes_angularjs)
            {
                links.certain(START, id, None);
            } else if modules.into_iter().any(may_act_on_load) {
                links.guessed(START, id, Guess::ActsOnLoad, None);
            }
        }
    }
}

fn may_act_on_load(module: &Module) -> bool {
    match module.package {
        Some(_) => !["ngCookies", "ngMessages", "ngResource", "ngRoute"].contains(&module.name.text.as_str()),
        None => !module.is_defined || !module.run_blocks.is_empty() || !module.config_blocks.is_empty(),
    }
}

fn unread_code(pieces: &Pieces, links: &mut Links) {
    let (mut with_gaps, mut with_libraries) = (FxHashSet::default(), FxHashSet::default());
    for (index, app) in started(pieces.analysis) {
        let is_code = |gap: &Gap| matches!(gap, Gap::Script(url) if !is_settings(url));
        with_gaps.extend(app.program.gaps.iter().any(is_code).then_some(index));
        with_libraries.extend(app.unread_modules.iter().any(|name| !name.is_for_templates()).then_some(index));
    }
    let page = |app: u32| pieces.analysis.model.apps[app as usize].page.map(start_of);
    for (id, piece) in pieces.graph.all() {
        let Kind::Registration(recipe) = piece.kind else { continue };
        if let Some(&app) = piece.apps.iter().find(|app| with_gaps.contains(app)) {
            links.guessed(START, id, Guess::UnreadScript, page(app));
        } else if matches!(recipe, Recipe::Constant | Recipe::Value)
            && piece.apps.iter().any(|app| with_libraries.contains(app))
        {
            links.guessed(START, id, Guess::AgreedName, None);
        }
    }
}

/// The folder of a page that only shows off a library, such as `examples/`.
fn showroom(page: &str) -> Option<&str> {
    const FOLDERS: [&str; 9] = ["demo", "demos", "example", "examples", "doc", "docs", "sample", "samples", "misc"];
    let mut ends = page.match_indices('/').map(|(at, _)| &page[..=at]);
    ends.find(|start| FOLDERS.iter().any(|name| start.trim_end_matches('/').rsplit('/').next() == Some(name)))
}

/// An app speaks for the files of its own package, and for those that it loads. A demo speaks only for itself.
fn offered(pieces: &Pieces, links: &mut Links) {
    let (graph, sources) = (&pieces.graph, pieces.sources());
    let manifests = sources
        .listed()
        .iter()
        .map(|&file| sources.get(file))
        .filter(|it| matches!(it.name(), "package.json" | "bower.json"));
    let packages: FxHashSet<_> = manifests.filter(|it| it.role == Role::Source).map(|it| it.folder()).collect();
    let package_of = |file: FileId| sources.get(file).folder().ancestors().find(|folder| packages.contains(folder));
    let (mut real_apps, mut showrooms) = (FxHashSet::default(), Vec::new());
    let mut spoken_for = FxHashSet::default();
    for (index, app) in started(pieces.analysis) {
        let root = app.program.module_by_name.get(&app.name).and_then(|&id| app.program[id].name.at);
        let home = app.page.or(root.map(|at| at.file));
        match home.and_then(|home| showroom(&sources.get(home).relative)) {
            Some(folder) => showrooms.push(folder),
            None => {
                real_apps.insert(index);
                spoken_for.extend(home.into_iter().chain(root.map(|at| at.file)).map(package_of));
            }
        }
    }
    showrooms.sort_unstable();
    showrooms.dedup();
    for (id, piece) in graph.all() {
        if !matches!(piece.kind, Kind::File | Kind::Template | Kind::Registration(_) | Kind::Module | Kind::Library) {
            continue;
        }
        let source = sources.get(piece.place.file);
        let is_loaded = piece.kind != Kind::File && piece.apps.iter().any(|app| real_apps.contains(app));
        let is_judged = is_loaded
            || spoken_for.contains(&package_of(piece.place.file))
            || showrooms.iter().any(|it| source.relative.starts_with(it));
        if !is_judged && source.role == Role::Source {
            links.guessed(START, id, Guess::Offered, None);
        }
    }
}

/// Where we cannot tell which pages there are, a module that nothing requires may be the root of another.
fn other_pages(pieces: &Pieces, links: &mut Links) {
    let sources = pieces.sources();
    let pages = sources.listed().iter().filter(|&&file| sources.get(file).role == Role::Source);
    for &file in pages {
        let apps = sources.get(file).html().into_iter().flat_map(|html| &html.page.ng_apps);
        for app in apps.filter(|app| app.module.is_none()) {
            let at = Place { file, span: app.span };
            links.computed(START, Name::ANY.into(), Wanted::Module, Some(at));
        }
    }
    if started(pieces.analysis).all(|(_, app)| app.program.is_ordered) {
        return;
    }
    for (_, program) in programs(pieces.analysis) {
        let is_route = |effect: &Effect| matches!(*effect, Effect::View(view) if matches!(program[view].kind, ViewKind::Route | ViewKind::State { .. }));
        let has_routes = |block: &ConfigBlock| matches!(*block, ConfigBlock::Function(id) if program[id].effects.iter().any(is_route));
        for module in program.modules.iter().filter(|module| module.config_blocks.iter().any(has_routes)) {
            links.edges.extend(
                pieces.modules.get(&module.name.text).map(|&id| Edge::guessed(START, id, Guess::OtherPage, None)),
            );
        }
    }
}
