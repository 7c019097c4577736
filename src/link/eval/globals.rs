//! Global names, and the members of the things that we model.

use ustr::Ustr;

use super::machine::Machine;
use super::value::{Held, Host, Value};

impl Machine<'_> {
    /// A name that no scope declares.
    pub fn global(&mut self, name: Ustr) -> Value {
        match name.as_str() {
            "arguments" => return self.frame().arguments,
            "exports" => return self.commonjs_exports(self.here.file),
            "module" | "require" if self.is_commonjs(self.here.file) => {
                return built_in(&name).unwrap_or(Value::Foreign);
            }
            _ => {}
        }
        let script = self.here.script;
        for path in script.code.namespaces.iter().rev().take(16) {
            let namespace = path.iter().fold(Value::Object(self.window), |outer, &part| self.get(outer, part));
            let member = self.get(namespace, name);
            if !member.is_opaque() && !member.is_nullish() {
                return member;
            }
        }
        self.window_property(name)
    }

    pub fn window_property(&mut self, name: Ustr) -> Value {
        let defined = self.heap[self.window].own(name).map(|property| self.narrowed(property.held.value));
        match (defined, built_in(&name)) {
            (Some(Value::Unknown | Value::Foreign | Value::Package(_) | Value::Either(_)) | None, Some(host)) => host,
            (Some(_), _) => self.heap[self.window].own(name).map_or(Value::Foreign, |property| property.held.value),
            _ if matches!(name.as_str(), "window" | "self" | "global" | "globalThis") => Value::Object(self.window),
            _ if self.run_writers_of(name, self.window) => self.window_property(name),
            _ => Value::Foreign,
        }
    }

    pub fn host_member(&mut self, host: Host, method: Option<Ustr>, key: Ustr) -> Value {
        if matches!(key.as_str(), "call" | "apply" | "bind")
            && (method.is_some() || host != Host::Angular && host != Host::Lodash)
        {
            return Value::Host(Host::Prototype, Some(key));
        }
        if method.is_some() {
            return Value::Unknown;
        }
        if let Some(&value) = self.host_properties.get(&(host, key)) {
            return value;
        }
        match (host, key.as_str()) {
            (_, "default") => Value::Host(host, None),
            (Host::Object | Host::Array, "prototype") => Value::Host(Host::Prototype, None),
            (Host::Module, "exports") => self.commonjs_exports(self.here.file),
            (Host::Module, _) => Value::Unknown,
            (Host::Angular, "mock") => Value::Host(Host::AngularMock, None),
            (Host::AngularMock, "module") => Value::Host(Host::Module, None),
            (Host::AngularMock, "inject") => Value::Host(Host::Inject, None),
            (Host::Api(api), _) => api.member(key),
            _ => Value::Host(host, Some(key)),
        }
    }

    pub fn set_host_member(&mut self, host: Host, key: Ustr, held: Held) {
        match (host, key.as_str()) {
            (Host::Module, "exports") => self.set_commonjs_exports(held.value),
            // A shim around `angular.module` usually lifts its rules of order.
            (Host::Angular, "module") => self.wiring.is_module_shimmed |= self.is_judged(self.here.file),
            (Host::Angular, "bootstrap") | (Host::Object | Host::Array | Host::Prototype, _) => {}
            (Host::Angular | Host::Lodash | Host::JQuery, _) if !self.is_judged(self.here.file) => {}
            (Host::Api(api), _) => self.assign_api(api, key, held),
            _ => drop(self.host_properties.insert((host, key), held.value)),
        }
    }
}

fn built_in(name: &str) -> Option<Value> {
    let host = match name {
        "angular" => Host::Angular,
        "Object" => Host::Object,
        "Array" => Host::Array,
        "_" | "lodash" => Host::Lodash,
        "$" | "jQuery" => Host::JQuery,
        "console" | "JSON" | "Math" | "String" | "Boolean" | "Error" | "TypeError" | "expect" => Host::Harmless,
        "require" | "requirejs" => Host::Require,
        "import" => Host::DynamicImport,
        "define" => Host::Define,
        "module" => Host::Module,
        "inject" => Host::Inject,
        "describe" | "fdescribe" | "ddescribe" | "context" | "suite" => Host::Suite,
        "xdescribe" | "xit" => Host::Harmless,
        "it" | "fit" | "iit" | "test" | "specify" => Host::Spec,
        "beforeEach" | "afterEach" | "beforeAll" | "afterAll" | "before" | "after" | "setup" => Host::SpecHook,
        _ => return None,
    };
    Some(Value::Host(host, None))
}
