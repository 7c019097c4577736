//! What a file defines, and a search over what the workspace defines.

use rustc_hash::FxHashSet;

use super::cursor::is_fuzzy_match;
use super::{ItemKind, Snapshot};
use crate::injector::App;
use crate::model::{Controller, ModuleId, Name, Recipe, Registration};
use crate::semantics::Role;
use crate::semantics::Symbol;
use crate::semantics::index::Item;
use crate::semantics::shapes::{ObjectId, Origin, Shapes, Use, UseId};
use crate::sources::{FileId, Loc, Place};
use crate::workspace::Span;

const MAX_MATCHES: usize = 256;

pub struct Definition {
    pub name: String,
    pub kind: ItemKind,
    /// Such as `factory in shop`.
    pub detail: String,
    /// Of the name.
    pub place: Place,
    /// The name and all that belongs to it in the same file.
    pub extent: Span,
    pub members: Vec<Definition>,
}

impl Definition {
    fn new(name: impl ToString, kind: ItemKind, detail: impl Into<String>, place: Place) -> Self {
        Self { name: name.to_string(), kind, detail: detail.into(), place, extent: place.span, members: Vec::new() }
    }

    fn cover(&mut self, place: Place) {
        if place.file == self.place.file {
            self.extent =
                Span { start: self.extent.start.min(place.span.start), end: self.extent.end.max(place.span.end) };
        }
    }
}

/// In the order of the text.
pub fn outline(snapshot: &Snapshot, file: FileId) -> Vec<Definition> {
    let sources = snapshot.sources();
    let shapes = Shapes::for_file(&snapshot.analysis, file);
    let wired: Vec<_> = shapes.controllers().iter().copied().chain(shapes.services().map(|it| it.0)).collect();
    let (wired, mut definitions) = (FxHashSet::from_iter(shapes.lineage(&wired)), Vec::new());
    for mention in &snapshot.file_index(file).mentions {
        let (Some(entry), Some(name)) = (mention.entry, mention.symbol.name()) else { continue };
        let app = snapshot.app(entry.app);
        let place = mention.place(sources);
        let named = |detail: &str| Definition::new(shown(&name), ItemKind::of(mention.symbol), detail, place);
        definitions.push(match (mention.role, mention.symbol, entry.item) {
            (Role::Definition, Symbol::Module(_), _) => named("module"),
            (Role::Definition, Symbol::State(_), Item::View(view)) => {
                let mut state = named("state");
                state.cover(sources.place(app.program[view].at));
                state
            }
            (Role::Definition, Symbol::Registered(..), Item::Registration(id)) => {
                with_members(snapshot, app, &app.program[id], &wired, named(&detail(app, &app.program[id])))
            }
            _ => continue,
        });
    }
    for (_, id) in snapshot.index().entries(file).iter().filter_map(|entry| entry.registration().map(|it| (entry, it)))
    {
        let (app, registration) = (snapshot.app(id.0), &snapshot.app(id.0).program[id.1]);
        if let Some(at) = registration.name.at.filter(|at| at.file == file && registration.recipe == Recipe::Decorator)
        {
            definitions.push(Definition::new(
                registration.name,
                ItemKind::Service,
                detail(app, registration),
                sources.name_place(at),
            ));
        }
    }
    // Editors refuse a symbol without a name.
    definitions.retain(|definition| !definition.name.trim().is_empty());
    definitions.sort_by(|a, b| (a.place, &a.name).cmp(&(b.place, &b.name)));
    definitions.dedup_by(|a, b| (a.place, &a.name) == (b.place, &b.name));
    definitions
}

fn with_members(
    snapshot: &Snapshot,
    app: &App,
    registration: &Registration,
    wired: &FxHashSet<ObjectId>,
    mut definition: Definition,
) -> Definition {
    let (program, sources) = (&app.program, snapshot.sources());
    let view = registration.view.map(|view| &program[view]);
    let controller = view.and_then(|view| if let Controller::Inline(id) = view.controller { Some(id) } else { None });
    for injectable in [registration.constructor, registration.injectable, controller].into_iter().flatten() {
        let injectable = &program[injectable];
        let function = injectable.function.map(|it| Loc { file: it.file, node: snapshot.script(it.file)[it.id].node });
        function.into_iter().chain(injectable.at).for_each(|loc| definition.cover(sources.place(loc)));
    }
    let bindings = view.iter().flat_map(|view| &view.directive).flat_map(|directive| &directive.bindings);
    let written = registration.members.iter().map(|member| member.at).chain(bindings.filter_map(|it| it.name.at));
    written.for_each(|at| definition.cover(sources.place(at)));
    // The members that its code defines on a service, a controller or a scope.
    let shapes = Shapes::for_file(&snapshot.analysis, definition.place.file);
    let is_member = |&(id, used): &(UseId, &Use)| {
        let mut objects =
            shapes.objects(used.receiver).iter().filter(|&&it| shapes.is_scope(it) || wired.contains(&it));
        let is_defined_here =
            |&object: &ObjectId| shapes.field(object, used.name).is_some_and(|it| it.definition == Some(id));
        matches!(used.origin, Origin::Script(_) | Origin::Text)
            && !used.name.trim().is_empty()
            && objects.any(is_defined_here)
    };
    let inside = shapes.uses_in(definition.place.file).filter(|(_, used)| definition.extent.contains(used.place.span));
    let mut members: Vec<_> = inside.filter(is_member).map(|(_, used)| used).collect();
    members.sort_by_key(|member| member.place);
    members.dedup_by_key(|member| member.place);
    for member in members {
        let kind = if shapes.code_in(member.value).is_some() { ItemKind::Method } else { ItemKind::Property };
        definition.members.push(Definition::new(member.name, kind, "", member.place));
    }
    definition
}

/// The workspace's own modules, registrations and states whose names match, best first.
pub fn search(snapshot: &Snapshot, query: &str) -> Vec<Definition> {
    let (mut programs, mut seen, mut found) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    let mut offer = |symbol: Symbol, name: Name, detail: &dyn Fn() -> String| {
        let is_own = name.at.is_some_and(|at| snapshot.sources().get(at.file).role.is_judged());
        if is_own && !name.text.trim().is_empty() && is_fuzzy_match(query, &name.text) && seen.insert(symbol) {
            let is_contained = name.text.to_lowercase().contains(&query.to_lowercase());
            found.push(((!is_contained, name.text.len(), name.text.as_str()), symbol, detail()));
        }
    };
    for app in snapshot.apps().iter().filter(|app| programs.insert(std::sync::Arc::as_ptr(&app.program))) {
        for module in &app.program.modules {
            offer(Symbol::Module(module.name), module.name, &|| "module".into());
        }
        for registration in &app.program.registrations {
            offer(Symbol::registered(registration), registration.name, &|| detail(app, registration));
        }
    }
    for &(_, name) in snapshot.index().states(&snapshot.analysis).values().flatten() {
        offer(Symbol::State(name), name, &|| "state".into());
    }
    found.sort_by_key(|&(order, ..)| order);
    let definitions = found.into_iter().take(MAX_MATCHES).filter_map(|((_, _, name), symbol, detail)| {
        Some(Definition::new(shown(name), ItemKind::of(symbol), detail, snapshot.place_of(symbol)?))
    });
    definitions.collect()
}

fn shown(name: &str) -> String {
    Name::built_in(name).to_string()
}

pub(super) fn detail(app: &App, registration: &Registration) -> String {
    in_module(app, registration.recipe.method(), registration.module)
}

pub(super) fn in_module(app: &App, what: &str, module: Option<ModuleId>) -> String {
    module.map_or(what.into(), |module| format!("{what} in {}", app.program[module].name))
}
