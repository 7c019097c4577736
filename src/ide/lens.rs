//! Code lenses: how often a definition is used, and links between controllers and templates.

use super::{Snapshot, events, references};
use crate::injector::Lookup;
use crate::model::{Controller, Recipe, ViewKind};
use crate::semantics::Role;
use crate::semantics::Symbol;
use crate::semantics::index::Item;
use crate::semantics::markup;
use crate::sources::{FileId, Loc, Place};
use crate::wording::count;
use crate::workspace::Span;

pub struct Lens {
    pub span: Span,
    pub title: String,
    pub targets: Vec<Place>,
}

pub fn lenses(snapshot: &Snapshot, file: FileId) -> Vec<Lens> {
    let mut lenses = Vec::from_iter(controller_lens(snapshot, file));
    if !snapshot.sources().get(file).role.is_judged() {
        return lenses;
    }
    let index = snapshot.file_index(file);
    for mention in index.mentions.iter().filter(|it| matches!(it.role, Role::Definition | Role::Literal)) {
        let place = mention.place(snapshot.sources());
        let is_counted = matches!(mention.symbol, Symbol::Registered(..) | Symbol::Module(_) | Symbol::State(_));
        if !is_counted || snapshot.place_of(mention.symbol) != Some(place) {
            continue;
        }
        let uses = references::uses_of(snapshot, mention.symbol);
        lenses.push(Lens { span: place.span, title: count(uses.len(), "use"), targets: uses });
        let targets = templates_of(snapshot, mention.symbol);
        let title = match targets[..] {
            [] => continue,
            [only] if only.file == file => "Template".into(),
            [only] => format!(
                "Template: {}",
                snapshot.sources().get(only.file).relative.rsplit('/').next().unwrap_or_default()
            ),
            _ => format!("{} templates", targets.len()),
        };
        lenses.push(Lens { span: place.span, title, targets });
    }
    lenses.extend(events::lenses(snapshot, file));
    lenses.sort_by_key(|lens| lens.span);
    lenses
}

/// The templates that a controller, directive or state shows.
fn templates_of(snapshot: &Snapshot, symbol: Symbol) -> Vec<Place> {
    let analysis = &snapshot.analysis;
    let registrations = snapshot.registrations_of(symbol).into_iter();
    let mut views: Vec<_> =
        registrations.filter_map(|(app, id)| Some((app, snapshot.app(app).program[id].view?))).collect();
    let mut places = Vec::new();
    if matches!(symbol, Symbol::Registered(Recipe::Controller, _) | Symbol::State(_)) {
        let is_state = matches!(symbol, Symbol::State(_));
        let mentions = snapshot.mentions_of(symbol).into_iter().filter(|it| !is_state || it.role == Role::Definition);
        views.extend(mentions.filter_map(|mention| match mention.entry? {
            crate::semantics::index::Entry { app, item: Item::View(view) } => Some((app, view)),
            _ => None,
        }));
        places.extend(markup::occurrences_of(analysis, symbol).iter().filter(|_| !is_state).map(|it| it.place));
    }
    places.extend(views.into_iter().flat_map(|(app, view)| markup::templates_of(analysis, app as usize, view)));
    snapshot.sort_places(&mut places);
    places
}

/// At the top of a template: the controllers that routes, states and components give it.
fn controller_lens(snapshot: &Snapshot, file: FileId) -> Option<Lens> {
    snapshot.sources().get(file).html()?;
    let (mut names, mut targets) = (Vec::new(), Vec::new());
    for (app, view) in markup::views_showing(&snapshot.analysis, file) {
        let app = &snapshot.apps()[app];
        let view = &app.program[view];
        let owner = match view.kind {
            ViewKind::Directive(id) => app.program[id].name.to_string(),
            ViewKind::State { name, .. } => name.to_string(),
            _ => "inline".into(),
        };
        let (name, place) = match view.controller {
            Controller::Named(name) => match app.controller(&name.text) {
                Lookup::Found(id) => (name.to_string(), snapshot.place_of(Symbol::registered(&app.program[id]))),
                _ => continue,
            },
            Controller::Inline(id) => {
                let function = app.program[id].function.map(|it| (it.file, &snapshot.script(it.file)[it.id]));
                let name = function.and_then(|(_, function)| function.name).filter(|name| name != "controller");
                let place =
                    function.map(|(file, function)| snapshot.sources().place(Loc { file, node: function.node }));
                (name.map_or(owner, |name| name.to_string()), place)
            }
            Controller::None | Controller::Component(_) => (owner, Some(snapshot.sources().place(view.at))),
        };
        names.push(name);
        targets.extend(place);
    }
    snapshot.sort_places(&mut targets);
    let title =
        if targets.len() == 1 { format!("Controller: {}", names[0]) } else { format!("{} controllers", targets.len()) };
    (!targets.is_empty()).then_some(Lens { span: Span::default(), title, targets })
}
