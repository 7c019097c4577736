//! A part of the model, and the names that it defines and uses.

use crate::analysis::Analysis;
use crate::injector::{App, Injection, Lookup, Target, Verdict};
use crate::model::{Controller, ModuleId, Name, Recipe, RegistrationId, View, ViewId, ViewKind};
use crate::semantics::Role;
use crate::semantics::Symbol;
use crate::sources::{FileId, Loc};
use crate::syntax::{Node, NodeId, Script};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// For what belongs to a program, the first app with that program.
    pub app: u32,
    pub item: Item,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Module(ModuleId),
    /// An index into `Program::module_uses`.
    ModuleUse(u32),
    Registration(RegistrationId),
    /// An index into `App::injections`.
    Injection(u32),
    /// An index into `App::injectables`.
    Injected(u32),
    View(ViewId),
}

impl Entry {
    pub fn registration(self) -> Option<(u32, RegistrationId)> {
        match self.item {
            Item::Registration(id) => Some((self.app, id)),
            _ => None,
        }
    }

    pub fn injection(self, apps: &[App]) -> Option<(&App, &Injection)> {
        let Item::Injection(index) = self.item else { return None };
        let app = &apps[self.app as usize];
        Some((app, &app.injections[index as usize]))
    }

    /// Visits each file in which this part is written, some more than once.
    pub fn each_file(self, analysis: &Analysis, mut visit: impl FnMut(FileId)) {
        let app = &analysis.model.apps[self.app as usize];
        let mut visit_name = |name: Name| name.at.into_iter().chain(name.literal).for_each(|loc| visit(loc.file));
        let injectable = match self.item {
            // An injection is listed whether or not it resolves.
            Item::Injection(index) => {
                visit_name(app.injections[index as usize].token);
                app.injections[index as usize].injectable
            }
            Item::Injected(index) => Some(app.injectables[index as usize].id),
            Item::ModuleUse(index) => return visit_name(app.program.module_uses[index as usize]),
            Item::Registration(id) => {
                visit_name(app.program[id].name);
                None
            }
            Item::Module(_) | Item::View(_) => {
                self.each_name(analysis, |_, name, _| visit_name(name));
                None
            }
        };
        if let Item::View(id) = self.item {
            visit(app.program[id].at.file);
        }
        if let Some(function) = injectable.and_then(|id| app.program[id].function) {
            visit(function.file);
        }
    }

    /// Visits each name that stands for a symbol.
    pub fn each_name(self, analysis: &Analysis, mut visit: impl FnMut(Symbol, Name, Role)) {
        let app = &analysis.model.apps[self.app as usize];
        let program = &app.program;
        match self.item {
            Item::Module(id) => visit(Symbol::Module(program[id].name), program[id].name, Role::Definition),
            Item::ModuleUse(index) => {
                let name = program.module_uses[index as usize];
                if let Some(&id) = program.module_by_name.get(&name.text) {
                    visit(Symbol::Module(program[id].name), name, Role::Reference);
                }
            }
            // A decorator's name is an injection of what it decorates.
            Item::Registration(id) if program[id].recipe != Recipe::Decorator => {
                visit(Symbol::registered(&program[id]), program[id].name, Role::Definition);
            }
            Item::Injection(index) => {
                let injection = &app.injections[index as usize];
                target_symbols(app, injection).for_each(|symbol| visit(symbol, injection.token, Role::Reference));
            }
            Item::View(id) => view_names(analysis, app, &program[id], &mut visit),
            Item::Registration(_) | Item::Injected(_) => {}
        }
    }
}

/// What an injection gets: one symbol, or each of the directives that share a name.
pub fn target_symbols<'a>(app: &'a App, injection: &Injection) -> impl Iterator<Item = Symbol> + use<'a> {
    let (one, many): (_, &[RegistrationId]) = match injection.verdict {
        Verdict::Resolved(Target::Service(id) | Target::Provider(id)) => {
            let registration = &app.program[id];
            match (registration.recipe, app.directives.get(&registration.name.text)) {
                (Recipe::Directive | Recipe::Component, Some(all)) => (None, all),
                _ => (Some(Symbol::registered(registration)), &[]),
            }
        }
        Verdict::Resolved(Target::Local(name)) => (Some(Symbol::Local(name)), &[]),
        Verdict::Resolved(Target::Given) => {
            (Some(Symbol::Local(Name { text: injection.token.text, at: None, literal: None })), &[])
        }
        Verdict::Unknown(_) | Verdict::Undecided(_) => (None, &[]),
    };
    one.into_iter().chain(many.iter().map(|&id| Symbol::registered(&app.program[id])))
}

fn view_names(analysis: &Analysis, app: &App, view: &View, visit: &mut impl FnMut(Symbol, Name, Role)) {
    let mut directives = Vec::new();
    match view.controller {
        Controller::Named(name) if name.is_exact() => {
            if let Lookup::Found(id) = app.controller(&name.text) {
                visit(Symbol::registered(&app.program[id]), name, Role::Reference);
            }
        }
        Controller::Component(name) => directives.push(name),
        _ => {}
    }
    if let ViewKind::State { name, .. } = view.kind {
        visit(Symbol::State(name), name, Role::Definition);
    }
    for &local in view.locals.names.iter().filter(|local| local.at.is_some()) {
        visit(Symbol::Local(local), local, Role::Definition);
    }
    if view.directive.is_some() {
        directives.extend(required_directives(analysis.sources.get(view.at.file).script(), view.at));
    }
    for name in directives {
        for &id in app.directives.get(&name.text).into_iter().flatten() {
            visit(Symbol::registered(&app.program[id]), name, Role::Reference);
        }
    }
}

/// The names under `require` in a directive's definition object.
fn required_directives(script: &Script, definition: Loc) -> Vec<Name> {
    let properties = |node: NodeId| {
        let list = if let Node::Object(list) = script[node] { &script[list] } else { &[] };
        list.iter().filter_map(|&property| match script[property] {
            Node::Property { key, value, .. } => Some((key, value)),
            _ => None,
        })
    };
    let name = |node: NodeId| {
        let text = script.key(node)?.as_str().trim_start_matches(['^', '?']);
        let at = Some(Loc { file: definition.file, node });
        (!text.is_empty()).then(|| Name { text: text.into(), at, literal: at })
    };
    match properties(definition.node).find(|&(key, _)| script.key(key).is_some_and(|key| key == "require")) {
        None => Vec::new(),
        Some((_, value)) => match script[value] {
            Node::Array(list) => script[list].iter().filter_map(|&node| name(node)).collect(),
            Node::Object(_) => {
                // In `{ tabs: '^' }` the key is the directive's name, and the property's too.
                let by_key = |key, value| {
                    Some(Name { at: Some(Loc { node: value, ..definition }), literal: None, ..name(key)? })
                };
                let required = |(key, value)| name(value).or_else(|| script.key(value).and(by_key(key, value)));
                properties(value).filter_map(required).collect()
            }
            _ => name(value).into_iter().collect(),
        },
    }
}
