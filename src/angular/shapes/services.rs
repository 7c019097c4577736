//! Finds the objects behind each service's name, and applies to them what code did through that name.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use ustr::{Ustr, UstrMap, UstrSet};

use crate::angular::wiring::Machine;
use crate::eval::{Kind, ObjectId, Property, Value};
use crate::model::{Name, Recipe, RegistrationId};
use crate::sources::Loc;
use crate::syntax::Node;

/// How many services may be each other's alias in a row.
const MAX_ALIASES: u32 = 8;

/// What a service's name may stand for.
#[derive(Default, Clone)]
pub struct Instances {
    pub objects: SmallVec<[ObjectId; 2]>,
    /// It may be something else too. A library's service does not count: the catalogue describes it.
    pub is_opaque: bool,
}

#[derive(Default)]
pub struct Services {
    /// What each registration and decorator of a name gives; `None` for a registration of the catalogue.
    values: UstrMap<SmallVec<[Option<Value>; 2]>>,
    pub instances: UstrMap<Instances>,
}

impl Services {
    pub fn is_registered(&self, name: Ustr) -> bool {
        self.values.contains_key(&name)
    }
}

impl Machine<'_> {
    /// What a registration gives to those who inject it.
    pub(super) fn instance_of(&self, id: RegistrationId) -> Option<Value> {
        let registration = &self.host.program[id];
        match (registration.recipe, registration.injectable) {
            (Recipe::Value | Recipe::Constant, _) => self.host.given.get(&id).map(|given| given.value),
            (Recipe::Factory | Recipe::Service | Recipe::Provider | Recipe::Decorator, Some(built)) => {
                self.host.jobs[built.0 as usize].result
            }
            _ => None,
        }
    }

    pub(super) fn resolve_services(&mut self) -> Services {
        let mut services = Services::default();
        for (registration, id) in self.host.program.registrations.iter().zip((0..).map(RegistrationId)) {
            use Recipe::{Constant, Decorator, Factory, Provider, Service, Value as Given};
            if registration.is_for_tests
                || !matches!(registration.recipe, Provider | Factory | Service | Given | Constant | Decorator)
            {
                continue;
            }
            let is_read = registration.name.at.is_some();
            let mut add = |name, value: Option<Value>| {
                services.values.entry(name).or_default().push(is_read.then(|| value.unwrap_or(Value::Unknown)));
            };
            add(registration.key, self.instance_of(id));
            if registration.recipe == Provider {
                add(
                    format!("{}Provider", registration.key).as_str().into(),
                    self.host.provider_instances.get(&id).copied(),
                );
            }
        }
        let (writes, escaped) = (std::mem::take(&mut self.host.log.service_writes), self.escaped_services());
        let own = services.values.iter().filter(|(_, values)| values.iter().any(Option::is_some));
        let used = self.host.log.all_sites().filter_map(|site| self.host.log.service_of(self.narrowed(site.receiver)));
        let names: UstrSet = own
            .map(|(name, _)| *name)
            .chain(used)
            .chain(writes.iter().map(|write| write.0))
            .chain(escaped.iter().copied())
            .collect();
        for name in names {
            self.resolve(&mut services, name, 0);
        }
        for name in escaped {
            services.instances[&name].objects.iter().for_each(|&id| self.heap[id].sight.has_escaped = true);
        }
        for (name, key, held) in writes {
            for &id in &services.instances[&name].objects {
                let key_at = key.name().literal.unwrap_or(key.at);
                match key.value.exact() {
                    Some(key) if self.heap[id].own(key).is_some() => {}
                    Some(key) => _ = self.heap[id].set(Property { key, key_at, held, is_getter: false }),
                    None => self.heap[id].sight.has_unknown_keys = true,
                }
            }
        }
        self.open_computed_targets(&mut services);
        services
    }

    fn resolve(&mut self, services: &mut Services, name: Ustr, depth: u32) {
        if services.instances.contains_key(&name) {
            return;
        }
        let mut found = Instances { is_opaque: depth > MAX_ALIASES, ..Instances::default() };
        let values = services.values.get(&name).filter(|_| !found.is_opaque).cloned().unwrap_or_default();
        for given in values.into_iter().flatten() {
            let candidates = self.candidates(given);
            found.is_opaque |= candidates.is_empty();
            for value in candidates {
                match (value, self.host.log.service_of(value)) {
                    (Value::Object(id), _)
                        if matches!(self.heap[id].kind, Kind::Plain | Kind::Function(_)) && id != self.window =>
                    {
                        found.objects.push(id);
                    }
                    // A decorator returns its `$delegate`.
                    (_, Some(other)) if other == name => {}
                    (_, Some(other)) => {
                        self.resolve(services, other, depth + 1);
                        let is_own = services.values.get(&other).is_some_and(|all| all.iter().all(Option::is_some));
                        found.objects.extend(services.instances[&other].objects.iter().copied());
                        found.is_opaque |= services.instances[&other].is_opaque || !is_own;
                    }
                    _ => found.is_opaque = true,
                }
            }
        }
        if found.objects.is_empty() {
            // It holds what code adds to the service.
            found.objects.push(self.new_object(self.heap[self.window].at));
        }
        found.objects.dedup();
        services.instances.insert(name, found);
    }

    /// What is registered or looked up under a computed name may be any service that the name fits.
    fn open_computed_targets(&self, services: &mut Services) {
        let is_changed = |name: &Ustr, it: &Instances| {
            let is_written =
                |&id: &ObjectId| self.heap[id].sight.has_unknown_keys || !self.heap[id].properties().is_empty();
            services.values.contains_key(name) || it.objects.iter().any(is_written)
        };
        let computed =
            services.instances.iter().filter(|(name, it)| name.contains(Name::WILDCARD) && is_changed(name, it));
        for pattern in computed.map(|(name, _)| Name::built_in(name)).collect::<Vec<_>>() {
            services.instances.iter_mut().for_each(|(name, it)| it.is_opaque |= pattern.may_be(name));
        }
    }

    fn is_written_array(&self, at: Loc) -> bool {
        matches!(self.script(at.file).code.nodes.get(at.node.0 as usize), Some(Node::Array(_) | Node::New { .. }))
    }

    /// Also loses sight of what is kept in a collection: code may go through it after we have.
    fn escaped_services(&mut self) -> FxHashSet<Ustr> {
        let mut kept = Vec::new();
        for id in (0..self.heap.next_id().0).map(ObjectId) {
            let object = &self.heap[id];
            let is_options = object.sight.has_escaped && !object.sight.is_watched && object.prototype.is_none();
            match &object.kind {
                // The array of a call's arguments is no collection.
                Kind::Array(array) if object.is_open || self.is_written_array(object.at) => {
                    kept.extend(array.items.iter().map(|item| item.value));
                }
                Kind::Plain if object.sight.is_enumerated || is_options => {
                    kept.extend(object.properties().iter().map(|property| property.held.value));
                }
                _ => {}
            }
        }
        // A class that is listed, as in an annotation, says nothing about its instances.
        kept.retain(|&value| !self.heap.is_callable(value));
        let is_running_tests = std::mem::take(&mut self.host.is_running_tests);
        kept.into_iter().for_each(|value| self.lose_sight_of(value));
        self.host.is_running_tests = is_running_tests;
        std::mem::take(&mut self.host.log.escaped_services)
    }
}
