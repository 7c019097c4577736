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
use crate::sources::Loc;

/// The name of the lazy value that stands for what `$http` returns.
const REQUEST: &str = "$http()";

#[derive(Default)]
pub struct Log {
    sites: Vec<Site>,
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
    /// Code runs in one file for a while, so whole stretches are put in order first. Each file then fits in the cache.
    fn sort_sites(&mut self) {
        let is_in_same_file = |a: &Site, b: &Site| a.at.file == b.at.file;
        let mut stretches: Vec<_> = self.sites.chunk_by(is_in_same_file).map(|it| (it[0].at.file, it)).collect();
        stretches.sort_by_key(|(file, _)| *file);
        let mut sorted = Vec::with_capacity(self.sites.len());
        for of_file in stretches.chunk_by(|a, b| a.0 == b.0) {
            let start = sorted.len();
            of_file.iter().for_each(|(_, stretch)| sorted.extend_from_slice(stretch));
            sorted[start..].sort_by_key(|site| (site.at.node, site.usage));
        }
        self.sites = sorted;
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
            self.host.log.sites.push(site);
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
