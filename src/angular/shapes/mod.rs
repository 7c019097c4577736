//! The shapes of services, controllers and scopes. A `Log` is kept while code runs, and read when all of it has.

mod accesses;
mod bases;
mod gather;
mod resource;
mod services;

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use super::api::Api;
use super::wiring::Machine;
use crate::eval::{Call, Held, ObjectId, Touch, Value};
use crate::intern::intern;
use crate::model::{InjectableId, Usage};
use crate::sources::{FileId, Loc};

/// The name of the lazy value that stands for what `$http` returns.
const REQUEST: &str = "$http()";

#[derive(Default)]
pub struct Log {
    /// By `FileId`. Each list is sorted when all code has run.
    sites: Vec<Vec<Site>>,
    /// Writes to injected services: the service, the key and the value.
    service_writes: Vec<(Ustr, Held, Held)>,
    escaped_services: FxHashSet<Ustr>,
    /// Keys that a helper sets on an unknown object, after the expression of that object.
    blind_writes: Vec<(Loc, Ustr)>,
    /// Each scope that is passed to `$controller`, with the controller that runs on it.
    shared_scopes: Vec<(ObjectId, InjectableId)>,
    /// The controllers among the first `indexed` registrations.
    controllers: UstrMap<InjectableId>,
    indexed: usize,
    resources: Vec<ObjectId>,
    /// The token by which each modelled service was injected.
    api_names: Vec<(Api, Ustr)>,
}

#[derive(Clone, Copy)]
struct Site {
    /// The `Member` node.
    at: Loc,
    receiver: Value,
    usage: Usage,
    is_tried: bool,
}

impl Log {
    fn sites_in(&self, file: FileId) -> &[Site] {
        self.sites.get(file.0 as usize).map_or(&[], Vec::as_slice)
    }

    fn all_sites(&self) -> impl Iterator<Item = &Site> {
        self.sites.iter().flatten()
    }

    /// The name under which a value was injected.
    fn service_of(&self, value: Value) -> Option<Ustr> {
        match value {
            Value::Lazy(name) => Some(name),
            Value::Hosted(handle, None) => {
                let mut names = self.api_names.iter().filter(|(api, _)| *api == Api::of(handle));
                names.next().filter(|_| names.next().is_none()).map(|(_, name)| *name)
            }
            _ => None,
        }
    }
}

impl Machine<'_> {
    pub fn note_touch(&mut self, Touch { receiver, node, usage }: Touch) {
        let may_have_shape =
            matches!(receiver, Value::Object(_) | Value::Lazy(_) | Value::Hosted(..) | Value::Either(_));
        let is_wanted =
            usage == Usage::Write || (may_have_shape || usage == Usage::Call) && self.is_judged(self.here.file);
        if is_wanted && !self.host.is_running_tests {
            let site = Site { at: self.loc(node), receiver, usage, is_tried: self.task.tries > 0 };
            let (sites, file) = (&mut self.host.log.sites, self.here.file.0 as usize);
            sites.resize_with(sites.len().max(file + 1), Vec::new);
            sites[file].push(site);
        }
    }

    pub fn note_set_on(&mut self, receiver: Value, key: Held, value: Held) {
        if let Some(name) = self.host.log.service_of(receiver).filter(|_| !self.host.is_running_tests) {
            self.host.log.service_writes.push((name, key, value));
        }
    }

    pub fn note_escaped(&mut self, value: Value) {
        if let Some(name) = self.host.log.service_of(value).filter(|_| !self.host.is_running_tests) {
            self.host.log.escaped_services.insert(name);
        }
    }

    pub fn note_blind(&mut self, receiver: Loc, key: Held) {
        if let Some(name) = key.value.exact().filter(|_| !self.host.is_running_tests) {
            self.host.log.blind_writes.push((receiver, name));
        }
    }

    pub fn note_injected(&mut self, token: Ustr, value: Value) {
        if let Value::Hosted(handle, None) = value
            && !self.host.log.api_names.contains(&(Api::of(handle), token))
        {
            self.host.log.api_names.push((Api::of(handle), token));
        }
    }

    /// What a library's service returns, where that has a shape. `method` is empty where the service itself is called.
    pub fn service_result(&mut self, service: Ustr, method: &str, call: Call) -> Value {
        match (service.as_str(), method) {
            ("$http", "" | "get" | "delete" | "head" | "jsonp" | "post" | "put" | "patch") => {
                Value::Lazy(intern(REQUEST))
            }
            ("$resource", "") => self.new_resource(call),
            _ => Value::Unknown,
        }
    }
}
