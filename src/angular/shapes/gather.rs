//! Writes the members of every shape into the program, with how fully they are known.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::{Ustr, UstrSet};

use super::REQUEST;
use super::services::Services;
use crate::angular::wiring::Machine;
use crate::eval::{Kind, ObjectId, Property, Value};
use crate::intern::intern;
use crate::model::{Extent, InjectableId, Member, Owner, Purpose, Recipe, RegistrationId, Usage};
use crate::sources::Loc;
use crate::syntax::Node;

/// Whose shape each object is.
pub type Owners = FxHashMap<ObjectId, SmallVec<[Owner; 1]>>;

pub fn owner_of_service(name: Ustr) -> Owner {
    if name == REQUEST { Owner::Request } else { Owner::Service(name) }
}

impl Machine<'_> {
    pub fn gather_shapes(&mut self) {
        self.doubt_keys_of_missed_calls();
        self.host.log.sites.par_iter_mut().for_each(|sites| sites.sort_by_key(|site| (site.at.node, site.usage)));
        self.open_altered_resources();
        let services = self.resolve_services();
        self.merge_shared_scopes();
        let owners = self.owners(&services);
        owners.keys().for_each(|&object| self.add_inherited_writes(object));
        let mut extents = FxHashMap::<Owner, Extent>::default();
        for (&object, owners) in &owners {
            let extent = self.extent_of(object);
            for &owner in owners {
                extents.entry(owner).and_modify(|known| *known = extent.max(*known)).or_insert(extent);
            }
        }
        let opaque = services.instances.iter().filter(|(_, instances)| instances.is_opaque);
        extents.extend(opaque.map(|(name, _)| (owner_of_service(*name), Extent::Open)));
        self.gather_controllers(&mut extents);
        self.gather_services(&services);
        self.host.program.shapes.extents = extents;
        let found = rayon::join(|| self.accesses(&services, &owners), || self.loose_writes(&services, &owners));
        (self.host.program.shapes.accesses, self.host.program.shapes.loose_writes) = found;
    }

    fn controllers(&self) -> impl Iterator<Item = InjectableId> {
        let all = (0..self.host.jobs.len() as u32).map(InjectableId);
        all.filter(|&id| self.host.program[id].purpose == Purpose::Controller)
    }

    fn controller_instance(&self, id: InjectableId) -> Option<ObjectId> {
        let job = &self.host.jobs[id.0 as usize];
        job.result.and_then(Value::object).or(job.this)
    }

    fn owners(&self, services: &Services) -> Owners {
        let mut owners = Owners::default();
        let mut add =
            |object: Option<ObjectId>, owner| object.map(|object| owners.entry(object).or_default().push(owner));
        for id in self.controllers() {
            add(self.controller_instance(id), Owner::Instance(id));
            add(self.host.jobs[id.0 as usize].scope, Owner::Scope(id));
        }
        for &(view, scope) in &self.host.link_scopes {
            add(Some(scope), Owner::LinkScope(view));
        }
        add(self.host.root_scope, Owner::RootScope);
        let mut named: Vec<_> = services.instances.iter().collect();
        named.sort_unstable_by_key(|(name, _)| name.as_str());
        for (name, instances) in named {
            instances.objects.iter().for_each(|&object| _ = add(Some(object), owner_of_service(*name)));
        }
        owners
    }

    /// A method that several objects inherit is run with one of them. What it sets there, it sets on each.
    fn add_inherited_writes(&mut self, object: ObjectId) {
        let inherited = self.heap.chain(object).skip(1).flat_map(|id| self.heap[id].properties());
        let methods: Vec<_> = inherited.filter_map(|property| self.heap.closure(property.held.value)).collect();
        for method in methods {
            let Some(other) = method.receiver.filter(|&other| other != object) else { continue };
            let (file, script) = (method.function.file, self.script(method.function.file));
            let function = &script[method.function.id];
            let sites = self.host.log.sites_in(file);
            let position = |node| sites.partition_point(|site| site.at.node < node);
            for site in sites[position(function.first_node)..position(function.node)].iter() {
                let Node::Member { key, .. } = script[site.at.node] else { continue };
                if site.usage != Usage::Write || site.receiver != Value::Object(other) {
                    continue;
                }
                match script.key(key).and_then(|name| self.heap[other].own(name).copied()) {
                    Some(property) if self.heap.find(object, property.key).is_some() => {}
                    Some(property) => {
                        _ = self.heap[object].set(Property { key_at: Loc { file, node: key }, ..property })
                    }
                    None => self.heap[object].sight.has_unknown_keys = true,
                }
            }
            let sight = self.heap[other].sight;
            self.heap[object].sight.add_doubts_of(sight);
        }
    }

    fn extent_of(&self, object: ObjectId) -> Extent {
        let of_one = |id: ObjectId| match &self.heap[id] {
            it if it.sight.has_unknown_keys => Extent::Open,
            it if it.sight.has_escaped => Extent::Escaped,
            _ => Extent::Closed,
        };
        // Who holds a class can add to its prototype.
        let class = |id: ObjectId| self.heap[id].own(intern("constructor"))?.held.value.object();
        let classes = self.heap.chain(object).filter_map(class);
        self.heap.chain(object).chain(classes).map(of_one).max().unwrap_or(Extent::Closed)
    }

    pub(super) fn member_of(&self, property: &Property) -> Member {
        let closure = self.heap.closure(self.narrowed(property.held.value)).filter(|_| !property.is_getter);
        Member { name: property.key, at: property.key_at, function: closure.map(|closure| closure.function) }
    }

    fn members(&self, objects: impl IntoIterator<Item = ObjectId>) -> Vec<Member> {
        let (mut members, mut seen) = (Vec::new(), UstrSet::default());
        for object in objects.into_iter().filter(|&id| id != self.window) {
            // What a service that is a class makes is as much of its interface as its static members.
            let made = self.heap[object].own(intern("prototype")).and_then(|prototype| prototype.held.value.object());
            for id in self.heap.chain(object).chain(made).filter(|&id| !matches!(self.heap[id].kind, Kind::Array(_))) {
                let is_member = |it: &&Property| {
                    !matches!(it.key.as_str(), "constructor" | "prototype" | "$inject") && seen.insert(it.key)
                };
                members.extend(self.heap[id].properties().iter().filter(is_member).map(|it| self.member_of(it)));
            }
        }
        members.shrink_to_fit();
        members
    }

    fn gather_controllers(&mut self, extents: &mut FxHashMap<Owner, Extent>) {
        for id in self.controllers().collect::<Vec<_>>() {
            let job = &self.host.jobs[id.0 as usize];
            if job.this.is_some() && job.scope.is_none() {
                extents.insert(Owner::Scope(id), Extent::Closed);
            }
            let (this, scope) = (self.members(self.controller_instance(id)), self.members(job.scope));
            (self.host.program[id].this_members, self.host.program[id].scope_members) = (this, scope);
        }
        for (view, scope) in std::mem::take(&mut self.host.link_scopes) {
            let members = self.members([scope]);
            self.host.program[view].directive.get_or_insert_default().scope_members = members;
        }
        self.host.program.root_scope_members = self.members(self.host.root_scope);
    }

    fn gather_services(&mut self, services: &Services) {
        let mut made = rustc_hash::FxHashSet::default();
        for id in (0..self.host.program.registrations.len() as u32).map(RegistrationId) {
            if self.host.program[id].recipe == Recipe::Decorator {
                continue;
            }
            let [members, provider_members] = [self.instance_of(id), self.host.provider_instances.get(&id).copied()]
                .map(|value| {
                    let objects: Vec<_> =
                        value.into_iter().flat_map(|value| self.candidates(value)).filter_map(Value::object).collect();
                    made.extend(objects.iter().map(|&object| (self.host.program[id].key, object)));
                    self.members(objects)
                });
            (self.host.program[id].members, self.host.program[id].provider_members) = (members, provider_members);
        }
        for (&name, instances) in &services.instances {
            let added =
                self.members(instances.objects.iter().copied().filter(|&object| !made.contains(&(name, object))));
            if !added.is_empty() {
                self.host.program.shapes.added.insert(name, added);
            }
        }
    }
}
