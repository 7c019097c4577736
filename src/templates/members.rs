//! What a name on a scope stands for, and the names after its dot.

use ustr::Ustr;

use crate::injector::App;
use crate::model::{Controller, InjectableId, Member, Name, RegistrationId, View, ViewId, ViewKind};
use crate::sources::{Loc, Place, Sources};
use crate::syntax::{Node, NodeId, Script};

/// How far after a member's key its assignment is sought, in nodes.
const MAX_VALUE_SIZE: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub name: Ustr,
    pub meaning: Meaning,
    /// What a property after it belongs to, where that is known without reading its value.
    pub object: Option<Object>,
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    /// Set by code: `owner`'s, where a controller or service sets it.
    Member { member: Member, owner: Option<InjectableId> },
    /// A key of an object literal. Its other uses are not tracked.
    Key(Member),
    /// Declared by a loop or by `as`.
    Local(Place),
    /// Put on the scope by a form, `ng-ref` or `ng-init`, where scripts can read it too.
    Published(Place),
    /// A resolve, or a name that AngularJS gives.
    Given(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    /// A controller, with the bindings of its directive.
    Instance(Option<InjectableId>, Option<ViewId>),
    Service(RegistrationId),
    Literal(Loc),
    Resolves(ViewId),
    /// The scope this many steps up.
    Scope(u32),
    RootScope,
}

impl Entry {
    pub fn given(name: &str, object: Option<Object>) -> Self {
        Self { name: name.into(), meaning: Meaning::Given(Name::built_in(name)), object }
    }

    pub(super) fn members(members: &[Member], owner: Option<InjectableId>) -> impl Iterator<Item = Self> {
        members.iter().map(move |&member| Self {
            name: member.name,
            meaning: Meaning::Member { member, owner },
            object: None,
        })
    }

    /// Also follows `$scope.vm = this`, `vm.users = users` and `vm.options = {…}`.
    pub fn object(&self, sources: &Sources, app: &App) -> Option<Object> {
        let (member, owner) = match self.meaning {
            Meaning::Member { member, owner } if member.function.is_none() => (member, owner),
            Meaning::Key(member) => (member, None),
            _ => return self.object,
        };
        let script = sources.get(member.at.file).script();
        let value = assigned_value(script, member.at.node)?;
        match script[value] {
            Node::Object(_) => Some(Object::Literal(Loc { file: member.at.file, node: value })),
            Node::This => {
                // A base controller that does this means its own instance.
                let function = app.program[owner?].function.filter(|it| it.file == member.at.file)?;
                let function = &script[function.id];
                (function.first_node..function.node).contains(&value).then_some(Object::Instance(owner, None))
            }
            Node::Var(var) => {
                let injectable = &app.program[owner?];
                let function = &script[injectable.function.filter(|it| it.file == member.at.file)?.id];
                match function.params.iter().position(|param| param.var == Some(var)) {
                    Some(index) => Some(Object::Service(app.services.get(&injectable.tokens.get(index)?.text)?.winner)),
                    None => {
                        let value = assigned_value(script, script[var].declaration)?;
                        (script[value] == Node::This).then_some(Object::Instance(owner, None))
                    }
                }
            }
            _ => None,
        }
    }
}

/// What is assigned to a key or a declared variable, right where it stands.
fn assigned_value(script: &Script, name: NodeId) -> Option<NodeId> {
    script.code.nodes.get(name.0 as usize..)?.iter().take(MAX_VALUE_SIZE).find_map(|node| match *node {
        Node::Property { key, value, .. } if key == name => Some(value),
        Node::Assign { target, value } if target == name => Some(value),
        Node::Assign { target, value } => {
            matches!(script[target], Node::Member { key, .. } if key == name).then_some(value)
        }
        _ => None,
    })
}

impl Object {
    /// Empty for a scope, whose entries depend on the place.
    pub fn entries(self, sources: &Sources, app: &App) -> Vec<Entry> {
        let program = &app.program;
        match self {
            Object::Instance(controller, view) => {
                let own = controller.into_iter().flat_map(|id| Entry::members(&program[id].this_members, controller));
                view.into_iter().flat_map(|view| bindings(&program[view], true)).chain(own).collect()
            }
            Object::Service(id) => Entry::members(&program[id].members, program[id].injectable).collect(),
            Object::RootScope => Entry::members(&program.root_scope_members, None).collect(),
            Object::Resolves(view) => {
                let locals = app.lineage(view).into_iter().flat_map(|view| &program[view].locals.names);
                let resolves = locals.filter(|name| name.at.is_some());
                resolves.map(|&name| Entry { name: name.text, meaning: Meaning::Given(name), object: None }).collect()
            }
            Object::Literal(loc) => {
                let script = sources.get(loc.file).script();
                let Node::Object(properties) = script[loc.node] else { return Vec::new() };
                let entry = |property: &NodeId| {
                    let Node::Property { key, .. } = script[*property] else { return None };
                    let member =
                        Member { name: script.key(key)?, at: Loc { file: loc.file, node: key }, function: None };
                    Some(Entry { name: member.name, meaning: Meaning::Key(member), object: None })
                };
                script[properties].iter().filter_map(entry).collect()
            }
            Object::Scope(_) => Vec::new(),
        }
    }
}

fn bindings(view: &View, on_controller: bool) -> impl Iterator<Item = Entry> {
    let all = view.directive.iter().flat_map(|directive| &directive.bindings);
    all.filter(move |binding| binding.on_controller == on_controller).filter_map(|binding| {
        let member = Member { name: binding.name.text, at: binding.name.at?, function: None };
        Some(Entry { name: member.name, meaning: Meaning::Member { member, owner: None }, object: None })
    })
}

pub(super) fn named_controller(app: &App, name: Ustr) -> Option<InjectableId> {
    app.program[app.controllers.get(&name)?.winner].injectable
}

pub fn controller_of(app: &App, view: ViewId) -> Option<InjectableId> {
    match app.program[view].controller {
        Controller::Named(name) => named_controller(app, name.text),
        Controller::Inline(id) => Some(id),
        Controller::None | Controller::Component(_) => None,
    }
}

/// Whether a view's definition may have this key. Only one that is written out in place surely lacks it.
pub(super) fn may_have_option(sources: &Sources, view: &View, wanted: &str) -> bool {
    let script = sources.get(view.at.file).script();
    let Some(&Node::Object(properties)) = script.code.nodes.get(view.at.node.0 as usize) else { return true };
    script[properties].iter().any(|&property| match script[property] {
        Node::Property { key, .. } => script.key(key).is_none_or(|key| key == wanted),
        _ => true,
    })
}

/// Where a view's alias is spelled: the whole of `'vm'`, or the end of `'Home as vm'`.
pub fn alias_place(sources: &Sources, alias: Name) -> Option<Place> {
    let mut place = sources.name_place(alias.literal.or(alias.at)?);
    let before = sources.text(place).strip_suffix(alias.text.as_str())?;
    place.span.start += before.len() as u32;
    (before.is_empty() || before.ends_with(char::is_whitespace)).then_some(place)
}

/// What a view puts on the scope of its template.
pub(super) fn of_view(sources: &Sources, app: &App, id: ViewId) -> Vec<Entry> {
    let view = &app.program[id];
    let controller = controller_of(app, id);
    let mut entries = Vec::from_iter(view.alias.map(|alias| {
        let function = controller.and_then(|id| app.program[id].function);
        let code = function.map(|it| Loc { file: it.file, node: sources.get(it.file).script()[it.id].param_list });
        let given = Meaning::Given(Name { text: alias.text, at: alias.at.or(code).or(Some(view.at)), literal: None });
        let meaning = alias_place(sources, alias).map_or(given, Meaning::Local);
        Entry { name: alias.text, meaning, object: Some(Object::Instance(controller, Some(id))) }
    }));
    entries.extend(bindings(view, false));
    entries.extend(controller.into_iter().flat_map(|id| Entry::members(&app.program[id].scope_members, controller)));
    entries.extend(view.directive.iter().flat_map(|directive| Entry::members(&directive.scope_members, None)));
    if !matches!(view.kind, ViewKind::Directive(_) | ViewKind::Manual) {
        entries.push(Entry::given("$resolve", Some(Object::Resolves(id))));
    }
    entries.extend(given_by_dialog(app, view).map(|name| Entry::given(name, None)));
    entries
}

/// What the app's libraries may put on the scope or the controller of a dialog, besides names with a `$`.
pub(super) fn given_by_dialog<'a>(app: &'a App, view: &'a View) -> impl Iterator<Item = &'static str> + 'a {
    const BY_SERVICE: [(&str, &str); 2] =
        [("ngDialog", "ngDialogData ngDialogId closeThisDialog confirm"), ("$modal", "title content")];
    let is_used = |service: &str| view.kind == ViewKind::Dialog && app.services.contains_key(&service.into());
    BY_SERVICE.into_iter().filter(move |(service, _)| is_used(service)).flat_map(|(_, names)| names.split(' '))
}
