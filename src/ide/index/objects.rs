//! The objects that have members, and what those are.

use rustc_hash::FxHashMap;

use super::entry::{Entry, Item};
use crate::injector::App;
use crate::model::{Controller, InjectableId, Member, Owner, RegistrationId, View, ViewId};

/// An object whose members the model knows, in one app.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Holder {
    pub app: u32,
    pub object: Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Service(RegistrationId),
    Provider(RegistrationId),
    This(InjectableId),
    Scope(InjectableId),
    LinkScope(ViewId),
    RootScope,
    /// What a library's service gives, by the name of its shape in the catalogue.
    Given(&'static str),
    /// A library's method that returns such a thing.
    Giving(&'static str),
}

impl Holder {
    pub fn of_owner(apps: &[App], app: u32, owner: Owner) -> Option<Self> {
        let App { services, providers, .. } = &apps[app as usize];
        let object = match owner {
            Owner::Service(name) => match services.get(&name) {
                Some(service) => Object::Service(service.winner),
                None => Object::Provider(*providers.get(&name)?),
            },
            Owner::Request => Object::Given(":http-promise"),
            Owner::Instance(id) => Object::This(id),
            Owner::Scope(id) => Object::Scope(id),
            Owner::LinkScope(view) => Object::LinkScope(view),
            Owner::RootScope => Object::RootScope,
        };
        Some(Self { app, object })
    }

    /// Those that a part of the model makes.
    pub fn of_entry(apps: &[App], Entry { app, item }: Entry) -> Vec<Self> {
        let of_controller = |id| vec![Object::This(id), Object::Scope(id)];
        let owner = &apps[app as usize];
        let objects = match item {
            Item::Registration(id) => vec![Object::Service(id), Object::Provider(id)],
            Item::RootScope => vec![Object::RootScope],
            Item::Injected(index) => of_controller(owner.injectables[index as usize].id),
            Item::View(id) => {
                let controller = controller_of(owner, &owner.program[id]).into_iter().flat_map(of_controller);
                controller.chain([Object::LinkScope(id)]).collect()
            }
            Item::Module(_) | Item::ModuleUse(_) | Item::Injection(_) => Vec::new(),
        };
        objects.into_iter().map(|object| Self { app, object }).collect()
    }

    pub fn owner(self, apps: &[App]) -> Option<Owner> {
        let program = &apps[self.app as usize].program;
        Some(match self.object {
            Object::Service(id) => Owner::Service(program[id].key),
            Object::Provider(id) => Owner::Service(format!("{}Provider", program[id].key).as_str().into()),
            Object::This(id) => Owner::Instance(id),
            Object::Scope(id) => Owner::Scope(id),
            Object::LinkScope(view) => Owner::LinkScope(view),
            Object::RootScope => Owner::RootScope,
            Object::Given(_) | Object::Giving(_) => return None,
        })
    }
}

pub fn controller_of(app: &App, view: &View) -> Option<InjectableId> {
    match view.controller {
        Controller::Inline(id) => Some(id),
        Controller::Named(name) => app.program[app.controllers.get(&name.text)?.winner].injectable,
        Controller::None | Controller::Component(_) => None,
    }
}

/// Knows the views of each controller, since a directive adds to its controller and shares a scope with it.
pub struct Objects {
    views: FxHashMap<(u32, InjectableId), Vec<ViewId>>,
}

impl Objects {
    pub fn new(apps: &[App]) -> Self {
        let mut views = FxHashMap::<_, Vec<_>>::default();
        for (number, app) in (0..).zip(apps) {
            for &view in &app.views {
                if let Some(controller) = controller_of(app, &app.program[view]) {
                    views.entry((number, controller)).or_default().push(view);
                }
            }
        }
        Self { views }
    }

    /// The routes, directives and dialogs that make this controller or scope.
    pub fn views(&self, Holder { app, object }: Holder) -> Vec<ViewId> {
        match object {
            Object::This(id) | Object::Scope(id) => self.views.get(&(app, id)).cloned().unwrap_or_default(),
            Object::LinkScope(view) => vec![view],
            _ => Vec::new(),
        }
    }

    /// What the workspace's code puts on the object, bindings first. A name may come more than once.
    pub fn members(&self, apps: &[App], holder: Holder) -> Vec<Member> {
        let app = &apps[holder.app as usize];
        let program = &app.program;
        let is_instance = matches!(holder.object, Object::This(_));
        let mut members = Vec::new();
        for directive in self.views(holder).into_iter().filter_map(|view| program[view].directive.as_ref()) {
            let bindings = directive.bindings.iter().filter(|binding| binding.on_controller == is_instance);
            members
                .extend(bindings.filter_map(|it| Some(Member { name: it.name.text, at: it.name.at?, function: None })));
            members.extend(directive.scope_members.iter().filter(|_| !is_instance));
        }
        members.extend(match holder.object {
            Object::Service(id) => &program[id].members[..],
            Object::Provider(id) => &program[id].provider_members,
            Object::This(id) => &program[id].this_members,
            Object::Scope(id) => &program[id].scope_members,
            Object::LinkScope(view) => {
                controller_of(app, &program[view]).map_or(&[][..], |id| &program[id].scope_members)
            }
            Object::RootScope => &program.root_scope_members,
            Object::Given(_) | Object::Giving(_) => &[],
        });
        if let Some(Owner::Service(name)) = holder.owner(apps) {
            members.extend(program.shapes.added.get(&name).into_iter().flatten());
        }
        members
    }
}
