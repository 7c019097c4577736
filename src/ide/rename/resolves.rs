//! Renames a resolve or another local, together with those that the same functions get in its place.

use super::edits::Edits;
use super::strings::{last_name, parent};
use super::subject::Subject;
use crate::ide::index::controller_of;
use crate::ide::{Symbol, actions};
use crate::injector::{App, Phase};
use crate::model::{Controller, InjectableId, Name, View, ViewId};
use crate::sources::{Loc, Role};
use crate::syntax::{Node, NodeId, Script};

fn locals_named(app: &App, view: ViewId, name: &str) -> Vec<Name> {
    let locals = app.lineage(view).into_iter().flat_map(|view| &app.program[view].locals.names);
    locals.filter(|local| local.text == name).copied().collect()
}

fn asks_for(app: &App, view: &View, name: &str) -> Option<InjectableId> {
    controller_of(app, view).filter(|&id| app.program[id].tokens.iter().any(|token| token.text == name))
}

/// The locals that override this one or are overridden by it, and those that other views give to the same controllers.
pub fn rivals(subject: &Subject, local: Name) -> Vec<Symbol> {
    let mut rivals = Vec::new();
    let function = |app: &App, view: ViewId| app.program[asks_for(app, &app.program[view], &local.text)?].function;
    let views = || subject.snapshot.apps().iter().flat_map(|app| app.views.iter().map(move |&view| (app, view)));
    let mut functions = Vec::new();
    for (app, view) in views().filter(|(app, view)| locals_named(app, *view, &local.text).contains(&local)) {
        rivals.extend(locals_named(app, view, &local.text));
        functions.extend(function(app, view));
    }
    for (app, view) in views().filter(|(app, view)| function(app, *view).is_some_and(|it| functions.contains(&it))) {
        rivals.extend(locals_named(app, view, &local.text));
    }
    rivals.into_iter().map(Symbol::Local).collect()
}

pub fn check(subject: &Subject, edits: &Edits) -> Result<(), String> {
    for app in subject.snapshot.apps() {
        let is_ours = |local: &Name| subject.symbols.contains(&Symbol::Local(*local));
        let given = app.views.iter().copied().filter(|&id| locals_named(app, id, &subject.name).iter().any(is_ours));
        let given: Vec<ViewId> = given.collect();
        given.iter().try_for_each(|&view| check_view(subject, app, view, edits.new_name))?;
        let controllers: Vec<_> =
            given.iter().filter_map(|&id| asks_for(app, &app.program[id], &subject.name)).collect();
        let shares_controller = |id: &&ViewId| {
            !given.contains(id) && controller_of(app, &app.program[**id]).is_some_and(|it| controllers.contains(&it))
        };
        if let Some(&other) = app.views.iter().find(shares_controller)
            && (app.services.contains_key(&subject.name) || app.program[other].locals.is_open)
        {
            let place = subject.snapshot.sources().place(app.program[other].at);
            return Err(subject.refusal(place, "the same controller gets something else under that name there"));
        }
    }
    for file in subject.files_containing(&[&subject.name]) {
        let (source, script) = (subject.snapshot.sources().get(file), subject.snapshot.script(file));
        let mut named = script.nodes().filter(|&(id, _)| script.key(id) == Some(subject.name)).map(|(id, _)| id);
        let place = |node| subject.snapshot.sources().name_place(Loc { file, node });
        let is_unseen = |&node: &NodeId| !edits.touch(place(node)) && may_read_resolve(script, node);
        if let Some(node) = named.find(is_unseen).filter(|_| source.role == Role::Source) {
            return Err(subject.refusal(place(node), "that may read the resolve without injecting it"));
        }
    }
    subject.check_template_words(edits, |receiver| receiver.is_some_and(is_holder_of_resolves))
}

fn check_view(subject: &Subject, app: &App, id: ViewId, new_name: &str) -> Result<(), String> {
    let (sources, view) = (subject.snapshot.sources(), &app.program[id]);
    let is_given = actions::given(Phase::Run).into_iter().any(|given| given == new_name);
    if is_given || app.services.contains_key(&new_name.into()) || !locals_named(app, id, new_name).is_empty() {
        return Err(subject.taken(new_name, sources.place(view.at)));
    }
    let definition = sources.text(sources.place(view.at));
    let directives = |name: Name| app.directives.get(&name.text).into_iter().flatten();
    let has_binding = |name: Name| {
        let mut definitions = directives(name).filter_map(|&it| app.program[app.program[it].view?].directive.as_ref());
        definitions.any(|it| it.bindings.iter().any(|it| it.name.text == subject.name || it.name.text == new_name))
    };
    let is_bound = matches!(view.controller, Controller::Component(name) if has_binding(name))
        || ["bindToController", "resolveAs", "bindings"].iter().any(|key| definition.contains(key));
    match is_bound {
        true => Err(subject.refusal(sources.place(view.at), "the resolve is also bound to a property by its name")),
        false => Ok(()),
    }
}

fn is_holder_of_resolves(word: &str) -> bool {
    matches!(word, "$resolve" | "resolve" | "resolves" | "locals" | "globals")
}

/// As `$scope.$resolve.user`, `$route.current.locals.user`, `injector().get('user')` and `deps: ['user']` do.
fn may_read_resolve(script: &Script, name: NodeId) -> bool {
    match parent(script, name) {
        Some(Node::Member { object, .. }) => is_holder_of_resolves(last_name(script, object)),
        Some(Node::Call { callee, .. }) if let Node::Member { object, .. } = script[callee] => {
            last_name(script, object) == "injector" && matches!(last_name(script, callee), "get" | "getAsync")
        }
        Some(Node::Array(items)) => script.nodes().any(|(_, node)| {
            matches!(node, Node::Property { key, value, .. } if script[value] == Node::Array(items) && last_name(script, key) == "deps")
        }),
        _ => false,
    }
}
