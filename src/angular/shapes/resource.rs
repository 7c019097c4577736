//! The classes that `$resource` makes.

use crate::angular::wiring::Machine;
use crate::eval::{Call, Value};
use crate::intern::intern;
use crate::model::Recipe;

const DEFAULT_ACTIONS: [&str; 5] = ["get", "save", "query", "remove", "delete"];

impl Machine<'_> {
    pub(super) fn new_resource(&mut self, call: Call) -> Value {
        let (class, unknown) = (self.new_object(call.at), Value::Unknown.at(call.at));
        // It is a function, whose other properties and prototype we do not model.
        self.heap[class].is_open = true;
        for given in self.candidates(call.arg(2).value) {
            let given = self.built(given);
            match given.object().filter(|&id| !self.heap[id].sight.has_unknown_keys) {
                Some(actions) => {
                    for action in self.heap[actions].properties().to_vec() {
                        self.set(class, action.key, action.key_at, unknown);
                    }
                }
                None => self.heap[class].sight.has_unknown_keys = true,
            }
            // Options that are kept in a variable may have been filled by code that we did not follow.
            let is_literal = given.object().is_some_and(|id| self.heap[id].at == call.arg(2).at);
            self.heap[class].sight.has_escaped |= !is_literal;
        }
        for action in DEFAULT_ACTIONS {
            self.set(class, intern(action), call.at, unknown);
        }
        self.host.log.resources.push(class);
        Value::Object(class)
    }

    /// An app can change the actions of every resource.
    pub(super) fn open_altered_resources(&mut self) {
        if self.host.log.resources.is_empty() {
            return;
        }
        let provider = Value::Lazy(intern("$resourceProvider"));
        let names_actions =
            |file| self.script(file).nodes().any(|(id, _)| self.script(file).key(id) == Some(intern("actions")));
        let is_replaced = |recipe, is_own| recipe == Recipe::Decorator || is_own;
        let mut registrations =
            self.host.program.registrations.iter().filter(|it| it.key == "$resource" && !it.is_for_tests);
        let is_altered = self.host.log.all_sites().any(|site| site.receiver == provider && names_actions(site.at.file))
            || self.host.log.escaped_services.contains(&intern("$resourceProvider"))
            || registrations.any(|it| is_replaced(it.recipe, it.name.at.is_some_and(|at| self.is_judged(at.file))));
        for class in std::mem::take(&mut self.host.log.resources) {
            self.heap[class].sight.has_unknown_keys |= is_altered;
        }
    }
}
