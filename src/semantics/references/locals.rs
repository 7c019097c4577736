//! The references to a resolve or another local that are no injections.

use super::References;
use super::strings::{last_name, parent};
use crate::injector::App;
use crate::model::{Controller, InjectableId, Name, ViewId};
use crate::semantics::shapes::Shapes;
use crate::semantics::{Semantics, Spelling, Symbol};
use crate::sources::{Loc, Role};
use crate::syntax::{Node, NodeId, Script};
use crate::templates::binding_attribute;

/// Those of a view and of the states above it.
pub fn locals_named(app: &App, view: ViewId, name: &str) -> Vec<Name> {
    let locals = app.lineage(view).into_iter().flat_map(|view| &app.program[view].locals.names);
    locals.filter(|local| local.text == name).copied().collect()
}

/// The view's controller, if it injects the name.
fn asking_controller(app: &App, view: ViewId, name: &str) -> Option<InjectableId> {
    app.controller_of(view).filter(|&id| app.program[id].tokens.iter().any(|token| token.text == name))
}

fn all_views(semantics: &Semantics) -> impl Iterator<Item = (&App, ViewId)> {
    semantics.apps().iter().flat_map(|app| app.views.iter().map(move |&view| (app, view)))
}

pub fn views_with_local<'a>(found: &References<'a>) -> Vec<(&'a App, ViewId)> {
    let is_ours = |local: &Name| found.symbols.contains(&Symbol::Local(*local));
    all_views(found.semantics).filter(|&(app, view)| locals_named(app, view, &found.name).iter().any(is_ours)).collect()
}

/// The locals that override this one or are overridden by it, and those that other views give to the same controllers.
pub fn rivals(semantics: &Semantics, local: Name) -> Vec<Symbol> {
    let function = |app: &App, view: ViewId| app.program[asking_controller(app, view, &local.text)?].function;
    let has_it = |app: &App, view: ViewId| locals_named(app, view, &local.text).contains(&local);
    let having = all_views(semantics).filter(|&(app, view)| has_it(app, view));
    let functions: Vec<_> = having.filter_map(|(app, view)| function(app, view)).collect();
    let tied = all_views(semantics)
        .filter(|&(app, view)| has_it(app, view) || function(app, view).is_some_and(|it| functions.contains(&it)));
    tied.flat_map(|(app, view)| locals_named(app, view, &local.text)).map(Symbol::Local).collect()
}

pub fn search(found: &mut References) {
    let (semantics, name, given) = (found.semantics, found.name, views_with_local(found));
    let place_of = |app: &App, view: ViewId| semantics.sources().place(app.program[view].at);
    let functions: Vec<_> =
        given.iter().filter_map(|&(app, view)| app.program[asking_controller(app, view, &name)?].function).collect();
    for (app, view) in all_views(semantics).filter(|&(app, view)| locals_named(app, view, &name).is_empty()) {
        let shares_controller =
            app.controller_of(view).and_then(|id| app.program[id].function).is_some_and(|it| functions.contains(&it));
        if shares_controller && (app.services.contains_key(&name) || app.program[view].locals.is_open) {
            found.doubt(
                place_of(app, view),
                Spelling::Indirect,
                "the same controller gets something else under that name there",
            );
        }
    }
    for (app, view) in given.into_iter().filter(|&(app, view)| may_bind_local(semantics, app, view, &name)) {
        found.doubt(place_of(app, view), Spelling::Indirect, "the resolve is also bound to a property by its name");
    }
    let shapes = Shapes::with_specs(&semantics.analysis);
    for (id, used) in shapes.uses_named(name) {
        let holder = shapes.step_before(id).map(|before| shapes[before].name.as_str());
        if matches!(holder, Some("$resolve" | "resolve" | "resolves" | "locals" | "globals"))
            && !found.is_explained(used.place)
        {
            found.doubt(used.place, Spelling::NAME, "that may read the resolve without injecting it");
        }
    }
    for file in
        found.files_containing(&[&name]).into_iter().filter(|&it| semantics.sources().get(it).role == Role::Source)
    {
        let script = semantics.script(file);
        for (node, _) in script.nodes().filter(|&(id, node)| node == Node::Str(name) && asks_for_resolve(script, id)) {
            let place = semantics.sources().name_place(Loc { file, node });
            found.doubt(place, Spelling::NAME, "that may read the resolve without injecting it");
        }
    }
}

/// Whether a local of this name would also become a member of the view's controller or scope.
pub fn may_bind_local(semantics: &Semantics, app: &App, view: ViewId, name: &str) -> bool {
    let (program, view) = (&app.program, &app.program[view]);
    let components =
        if let Controller::Component(component) = view.controller { app.directives.get(&component.text) } else { None };
    let definitions = components.into_iter().flatten().filter_map(|&id| program[program[id].view?].directive.as_ref());
    let script = semantics.script(view.at.file);
    definitions.flat_map(|it| &it.bindings).any(|binding| binding_attribute(binding).0 == name)
        || ["bindToController", "resolveAs", "bindings"].iter().any(|key| script.may_have_key(view.at.node, key))
}

/// As `injector().get('user')` and `deps: ['user']` do.
fn asks_for_resolve(script: &Script, string: NodeId) -> bool {
    match parent(script, string) {
        Some(Node::Call { callee, .. }) if let Node::Member { object, .. } = script[callee] => {
            last_name(script, object) == "injector" && matches!(last_name(script, callee), "get" | "getAsync")
        }
        Some(Node::Array(items)) => script.nodes().any(|(_, node)| {
            matches!(node, Node::Property { key, value, .. } if script[value] == Node::Array(items) && last_name(script, key) == "deps")
        }),
        _ => false,
    }
}
