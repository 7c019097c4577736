//! The members of built-in and catalogued services, and of what they return.

use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

use super::objects::{Holder, Object};
use crate::ide::Symbol;
use crate::injector::App;
use crate::libraries::{LibraryMember, LibraryShape, SCOPE, packages};
use crate::model::{Owner, PackageVersion};

/// The name under which the catalogue may know the object.
fn shape_name(apps: &[App], holder: Holder) -> Option<&'static str> {
    let program = &apps[holder.app as usize].program;
    match (holder.object, holder.owner(apps)) {
        (Object::Given(name), _) => Some(name),
        (Object::Scope(_) | Object::LinkScope(_), _) => Some(SCOPE),
        (Object::RootScope, _) => Some("$rootScope"),
        (Object::Service(id) | Object::Provider(id), Some(Owner::Service(name))) => {
            program[id].name.at.is_none().then_some(name.as_str())
        }
        _ => None,
    }
}

/// A member of the catalogue, with the name of the shape that has it.
#[derive(Clone, Copy)]
pub struct Known {
    pub shape: &'static str,
    pub member: LibraryMember,
}

impl Known {
    pub fn symbol(self) -> Symbol {
        Symbol::LibraryMember { shape: self.shape, name: self.member.name, parameters: self.member.parameters }
    }
}

/// Remembers the shapes that have been asked for.
#[derive(Default)]
pub struct Library(DashMap<(u32, &'static str), Arc<[Known]>, FxBuildHasher>);

impl Library {
    /// In the version that the app most likely has. The one with an empty name is a call of the object itself.
    pub fn members(&self, apps: &[App], holder: Holder) -> Arc<[Known]> {
        let Some(name) = shape_name(apps, holder) else { return Arc::default() };
        let find = || {
            let app = &apps[holder.app as usize];
            let mut versions: Vec<_> = app.modules.iter().filter_map(|&id| app.program[id].package).collect();
            versions.dedup();
            let loaded = packages()
                .iter()
                .filter(|it| versions.contains(&PackageVersion { name: it.name, version: it.version }));
            let shape = LibraryShape::find(name, loaded.map(|package| (package, true))).unwrap_or_default();
            shape.public_members().chain(shape.call()).map(|&member| Known { shape: name, member }).collect()
        };
        self.0.entry((holder.app, name)).or_insert_with(find).clone()
    }

    pub fn member(&self, apps: &[App], holder: Holder, name: &str) -> Option<LibraryMember> {
        self.members(apps, holder).iter().map(|known| known.member).find(|member| member.name == name)
    }

    /// What a member of these objects is. An empty name calls them.
    pub fn step(&self, apps: &[App], holders: &[Holder], name: &str) -> Option<Holder> {
        holders.iter().find_map(|&holder| {
            let object = match holder.object {
                Object::Giving(shape) => name.is_empty().then_some(Object::Given(shape))?,
                _ => match self.member(apps, holder, name)? {
                    LibraryMember { parameters: Some(_), gives, .. } if !name.is_empty() => Object::Giving(gives?),
                    LibraryMember { gives, .. } => Object::Given(gives?),
                },
            };
            Some(Holder { object, ..holder })
        })
    }
}
