//! What code that we cannot see may use: unread scripts, plugins, other pages, servers, and other people's apps.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::graph::{Edge, Guess, Kind, PieceId};
use super::links::{Links, Wanted};
use super::pieces::{Pieces, programs, started};
use crate::guesses::Contents;
use crate::injector::App;
use crate::model::{ConfigBlock, Effect, Gap, Module, Name, Program, Recipe, ViewKind};
use crate::semantics::words::Senses;
use crate::sources::{Derived, FileId, Place, Role, Source, Sources};

const START: PieceId = PieceId::START;

pub fn add(pieces: &Pieces, links: &mut Links) {
    foreign_markup(pieces, links);
    unread_code(pieces, links);
    offered(pieces, links);
    other_modules(pieces, links);
}

/// A build or a page may take an export or a global in ways that name nothing, as `require.context` does.
pub fn add_exports(pieces: &Pieces, links: &mut Links) {
    let graph = &pieces.graph;
    let explains = |edge: &&Edge| match graph[edge.from].kind {
        Kind::Registration(_) => edge.guess.is_none(),
        _ => edge.guess.is_none() && edge.at.is_some_and(|at| at.file != graph[edge.to].place.file),
    };
    let explained: FxHashSet<_> = links.edges.iter().filter(explains).map(|edge| edge.to).collect();
    for (file, first) in &pieces.declarations {
        for (declaration, id) in pieces.outline(*file).declarations.iter().zip((first.0..).map(PieceId)) {
            if (declaration.is_global || !declaration.exported_as.is_empty()) && !explained.contains(&id) {
                links.guessed(graph.files[file], id, Guess::Exported, Some(graph[id].place));
            }
        }
    }
}

/// Markup is AngularJS's if it has AngularJS's or the app's directives, or lies beside a template that is shown.
fn foreign_markup(pieces: &Pieces, links: &mut Links) {
    let (graph, sources) = (&pieces.graph, pieces.sources());
    let templates = || graph.all().filter(|(_, piece)| piece.kind == Kind::Template);
    let shown = templates().filter(|(_, piece)| !piece.apps.is_empty());
    let folders: FxHashSet<_> = shown.map(|(_, piece)| sources.get(piece.place.file).folder()).collect();
    let is_own_directive = |&(name, kind): &(Ustr, char)| {
        let is_own = |piece| graph[piece].kind != Kind::Library;
        kind != 'C' && name.contains(char::is_uppercase) && pieces.names.exactly(name, Senses::DIRECTIVE).any(is_own)
    };
    for (id, piece) in templates() {
        let markup = &pieces.analysis.templates.markup_in(sources, piece.place.file)[0];
        let has_directives =
            markup.dialect.is_angularjs || markup.parts.iter().flat_map(|it| &it.markers).any(is_own_directive);
        let is_ours = folders.contains(sources.get(piece.place.file).folder())
            || has_directives && !markup.dialect.is_in_server_folder;
        if !is_ours && sources.get(piece.place.file).role == Role::Source {
            links.guessed(START, id, Guess::Foreign, None);
        }
    }
}

/// Whether the app runs code of its own that we have not read: a script that is not on disk, or plugins.
fn has_unread_code(app: &App) -> bool {
    let program = &app.program;
    let required = app.modules.iter().flat_map(|&module| &program[module].requires);
    program.gaps.iter().any(|gap| matches!(gap, Gap::Script(url) if Contents::of(url) == Contents::Anything))
        || required.chain(&app.roots).any(|name| name.text == Name::ANY)
}

/// An app puts off its start so that modules from elsewhere can join it.
fn waits_for_plugins(sources: &Sources) -> bool {
    let mut own = sources.listed().iter().map(|&file| sources.get(file)).filter(|it| it.role == Role::Source);
    own.any(|source| source.derived::<ResumesBootstrap>().0)
}

struct ResumesBootstrap(bool);

impl Derived for ResumesBootstrap {
    fn derive(source: &Source) -> Self {
        Self(source.file.text.contains("angular.resumeBootstrap("))
    }
}

fn unread_code(pieces: &Pieces, links: &mut Links) {
    let (sources, apps) = (pieces.sources(), &pieces.analysis.model.apps);
    let where_so = |holds: &dyn Fn(&App) -> bool| -> FxHashSet<_> {
        started(pieces.analysis).filter(|(_, app)| holds(app)).map(|(index, _)| index).collect()
    };
    let has_plugins = waits_for_plugins(sources);
    let with_code = where_so(&|app| has_plugins || has_unread_code(app));
    let with_libraries = where_so(&|app| app.unread_modules.iter().any(|name| !name.is_for_templates()));
    let home = |&app: &u32| apps[app as usize].page.map_or(&*sources.root, |page| sources.get(page).folder());
    let homes: FxHashSet<_> = with_code.iter().map(home).collect();
    for (id, piece) in pieces.graph.all() {
        let is_in = |apps: &FxHashSet<u32>| piece.apps.iter().any(|app| apps.contains(app));
        let is_at_home = || sources.get(piece.place.file).folder().ancestors().any(|folder| homes.contains(folder));
        let guess = match piece.kind {
            Kind::Registration(_) | Kind::Library if is_in(&with_code) => Guess::UnreadCode,
            Kind::Template if !homes.is_empty() && is_at_home() => Guess::UnreadCode,
            Kind::Registration(Recipe::Constant | Recipe::Value) | Kind::Library if is_in(&with_libraries) => {
                Guess::UnreadLibrary
            }
            Kind::Registration(_) if piece.name.starts_with('$') && is_in(&with_libraries) => Guess::UnreadLibrary,
            _ => continue,
        };
        links.guessed(START, id, guess, None);
    }
}

/// The folder of a page that only shows off a library, such as `examples/`.
fn showroom(page: &str) -> Option<&str> {
    const FOLDERS: [&str; 9] = ["demo", "demos", "example", "examples", "doc", "docs", "sample", "samples", "misc"];
    let mut ends = page.match_indices('/').map(|(at, _)| &page[..=at]);
    ends.find(|start| FOLDERS.iter().any(|name| start.trim_end_matches('/').rsplit('/').next() == Some(name)))
}

/// An app speaks for the files of its own package, and for those that it loads. A demo speaks only for itself.
fn offered<'a>(pieces: &Pieces<'a>, links: &mut Links) {
    let (graph, sources) = (&pieces.graph, pieces.sources());
    let manifests = sources
        .listed()
        .iter()
        .map(|&file| sources.get(file))
        .filter(|it| matches!(it.name(), "package.json" | "bower.json"));
    let packages: FxHashSet<_> = manifests.filter(|it| it.role == Role::Source).map(|it| it.folder()).collect();
    let package_around = |folder: &'a Path| folder.ancestors().find(|folder| packages.contains(folder));
    let package_of = |file: FileId| package_around(sources.get(file).folder());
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
    let mut known = FxHashMap::default();
    let mut is_spoken_for = |folder: &'a Path| {
        *known.entry(folder.as_os_str()).or_insert_with(|| spoken_for.contains(&package_around(folder)))
    };
    for (id, piece) in graph.all() {
        if !matches!(piece.kind, Kind::File | Kind::Template | Kind::Registration(_) | Kind::Module | Kind::Library) {
            continue;
        }
        let source = sources.get(piece.place.file);
        let is_loaded = piece.kind != Kind::File && piece.apps.iter().any(|app| real_apps.contains(app));
        let is_judged =
            is_loaded || is_spoken_for(source.folder()) || showrooms.iter().any(|it| source.relative.starts_with(it));
        if !is_judged && source.role == Role::Source {
            links.guessed(START, id, Guess::Offered, None);
        }
    }
}

/// Modules that no app requires, and that may be started or loaded all the same.
fn other_modules(pieces: &Pieces, links: &mut Links) {
    let sources = pieces.sources();
    for &file in sources.listed().iter().filter(|&&file| sources.get(file).role == Role::Source) {
        let apps = sources.get(file).html().into_iter().flat_map(|html| &html.page.ng_apps);
        for app in apps.filter(|app| app.module.is_none()) {
            links.computed(START, Name::ANY.into(), Wanted::Module, Some(Place { file, span: app.span }));
        }
    }
    let are_pages_known = started(pieces.analysis).all(|(_, app)| app.program.is_ordered);
    for (_, program) in programs(pieces.analysis) {
        for module in program.modules.iter() {
            let guess = match pieces.modules.get(&module.name.text) {
                Some(&id) if program.lazy_names.is_some() => (id, Guess::LazyLoader),
                Some(&id) if !are_pages_known && has_routes(program, module) => (id, Guess::OtherPage),
                _ => continue,
            };
            links.guessed(START, guess.0, guess.1, None);
        }
    }
}

fn has_routes(program: &Program, module: &Module) -> bool {
    let is_route = |effect: &Effect| match *effect {
        Effect::View(view) => matches!(program[view].kind, ViewKind::Route | ViewKind::State { .. }),
        _ => false,
    };
    module.config_blocks.iter().any(|block| match *block {
        ConfigBlock::Function(id) => program[id].effects.iter().any(is_route),
        ConfigBlock::Decorator(_) => false,
    })
}
