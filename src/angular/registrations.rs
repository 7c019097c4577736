//! Turns a call of a recipe into registrations.

use ustr::Ustr;

use super::api::Api;
use super::wiring::Machine;
use crate::eval::{Call, Held, Stage, Value};
use crate::model::{ModuleId, Purpose, Recipe, Registration, RegistrationId};

impl Machine<'_> {
    /// Takes a name and a value, or an object of both.
    pub fn register(&mut self, recipe: Recipe, module: Option<ModuleId>, call: Call) -> Vec<RegistrationId> {
        let first = self.built(self.narrowed(call.arg(0).value)).at(call.arg(0).at);
        let pairs = match self.entries(first.value) {
            Some(entries) => entries,
            None if first.value.is_nullish() && call.args.len() < 2 => Vec::new(),
            None if call.args.len() < 2 => vec![(first, Value::Unknown.at(first.at))],
            None => vec![(first, call.arg(1))],
        };
        let mut registrations = Vec::new();
        for (key, given) in pairs {
            let names = self.names(key);
            for &name in &names {
                registrations.push(self.add_registration(
                    Registration { is_conditional: names.len() > 1, ..Registration::new(recipe, name, module) },
                    given,
                ));
            }
        }
        registrations
    }

    pub fn add_registration(&mut self, mut registration: Registration, given: Held) -> RegistrationId {
        let id = RegistrationId(self.host.program.registrations.len() as u32);
        let (recipe, key) = (registration.recipe, registration.key);
        registration.is_conditional |= self.task.conditions > 0 || self.task.stage == Stage::Deferred;
        registration.given = Some(given.at);
        registration.is_for_tests = self.host.is_running_tests;
        let is_function = self
            .candidates(given.value)
            .into_iter()
            .any(|value| self.heap.is_callable(value) || self.heap.array(value).is_some());
        match recipe {
            Recipe::Value | Recipe::Constant => {}
            Recipe::Provider if is_function => {
                registration.constructor = Some(self.add_injectable(given, Purpose::ProviderConstructor, Some(id)));
            }
            Recipe::Provider | Recipe::Component => self.host.waiting_objects.push(id),
            Recipe::Controller => {
                registration.injectable = Some(self.add_injectable(given, Purpose::Controller, Some(id)))
            }
            _ => registration.injectable = Some(self.add_injectable(given, Purpose::Instance, Some(id))),
        }
        match recipe {
            _ if self.host.is_running_tests => {}
            Recipe::Controller => drop(self.host.controller_names.insert(key)),
            Recipe::Decorator => {
                let passes_locals =
                    matches!(key.as_str(), "$controller" | "$uibModal" | "$modal" | "$mdDialog" | "ngDialog");
                self.host.program.added_resolves.is_open |= passes_locals && self.is_judged(self.here.file);
            }
            _ => drop(self.host.by_key.insert(key, id)),
        }
        self.host.given.insert(id, given);
        self.host.program.registrations.push(registration);
        id
    }

    /// A method call on something that we lost track of may still be wiring.
    pub fn call_unknown_method(&mut self, callee: Value, method: Ustr, call: Call) -> Value {
        let (first, second) = (call.arg(0).value, self.narrowed(call.arg(1).value));
        let is_named = matches!(first, Value::Str(..));
        let last_item = self.heap.array(second).and_then(|array| array.items.last());
        let is_injectable = self.heap.is_callable(last_item.map_or(second, |item| item.value));
        let is_registration = |recipe| match recipe {
            Recipe::Value | Recipe::Constant => is_named && call.args.len() == 2 && self.task.owner.is_none(),
            Recipe::Component => is_named && self.heap.plain(second).is_some(),
            Recipe::Decorator => false,
            Recipe::Filter | Recipe::Animation => is_named && is_injectable,
            _ => is_injectable || is_named && call.args.len() == 2,
        };
        match (method.as_str(), Recipe::from_method(&method)) {
            (_, Some(recipe))
                if is_registration(recipe)
                    && self.is_judged(self.here.file)
                    && !matches!(callee, Value::Package(_)) =>
            {
                let orphans = self.register(recipe, None, call);
                self.host.program.orphans.extend(orphans);
                Value::Unknown
            }
            ("module", _)
                if first
                    .exact()
                    .is_some_and(|name| self.heap.array(second).is_some() || self.defined_module(name).is_some()) =>
            {
                self.call_angular("module", call).unwrap_or(Value::Unknown)
            }
            ("bootstrap", _) if self.heap.array(second).is_some() => self.launch_list(call),
            ("bootstrap", _) if let Some(options) = self.heap.plain(first) => self.launch_deferred(options, call),
            ("register", _)
                if self.heap.plain(first).is_some_and(|state| self.heap[state].own("url".into()).is_some()) =>
            {
                self.add_state(None, first, None, true);
                Value::Unknown
            }
            // An element has none until its app has started.
            ("injector", _) if call.args.is_empty() => self.join(Api::SomeInjector.value(), Value::Undefined),
            ("state", _) if is_named && self.heap.plain(second).is_some() => {
                self.add_state(Some(call.arg(0)), second, None, true);
                Value::Unknown
            }
            ("addResolvable", _) => {
                let token = self.get(first, "token".into());
                self.host.program.added_resolves.names.push(token.at(call.arg(0).at).name());
                self.call_unknown(callee, call)
            }
            _ => self.call_unknown(callee, call),
        }
    }
}
