//! Global names, and the members of built-ins.

use ustr::Ustr;

use super::host::Host;
use super::machine::Machine;
use super::value::{Builtin, Held, Value};

impl<H: Host> Machine<'_, H> {
    /// A name that no scope declares.
    pub fn global(&mut self, name: Ustr) -> Value {
        match name.as_str() {
            "arguments" => return self.frame().arguments,
            "exports" => return self.commonjs_exports(self.here.file),
            "module" | "require" if self.is_commonjs(self.here.file) => {
                return Self::predefined(&name).unwrap_or(Value::Foreign);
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
        match (defined, Self::predefined(&name)) {
            (Some(Value::Unknown | Value::Foreign | Value::Package(_) | Value::Either(_)) | None, Some(host)) => host,
            (Some(_), _) => self.heap[self.window].own(name).map_or(Value::Foreign, |property| property.held.value),
            _ if matches!(name.as_str(), "window" | "self" | "global" | "globalThis") => Value::Object(self.window),
            _ if self.run_writers_of(name, self.window) => self.window_property(name),
            _ => H::free_name(self, name),
        }
    }

    /// A member of a built-in or of one of the host's things, or of a method of either.
    pub fn modelled_member(&mut self, thing: Value, key: Ustr) -> Value {
        let is_of_functions = matches!(key.as_str(), "call" | "apply" | "bind");
        let builtin = match thing {
            Value::Hosted(handle, None) => return H::member(self, handle, key),
            Value::Builtin(builtin, None) if !is_of_functions || builtin == Builtin::Lodash => builtin,
            _ if is_of_functions => return Value::Builtin(Builtin::Prototype, Some(key)),
            _ => return Value::Unknown,
        };
        match (builtin, key.as_str()) {
            _ if let Some(&added) = self.builtin_properties.get(&(builtin, key)) => added,
            (_, "default") => thing,
            (Builtin::Object | Builtin::Array, "prototype") => Value::Builtin(Builtin::Prototype, None),
            (Builtin::Module, "exports") => self.commonjs_exports(self.here.file),
            (Builtin::Module, _) => Value::Unknown,
            _ => Value::Builtin(builtin, Some(key)),
        }
    }

    pub fn set_builtin_member(&mut self, builtin: Builtin, key: Ustr, held: Held) {
        match builtin {
            Builtin::Module if key == "exports" => self.set_commonjs_exports(held.value),
            Builtin::Object | Builtin::Array | Builtin::Prototype => {}
            Builtin::Lodash | Builtin::JQuery | Builtin::Closure if !self.is_judged(self.here.file) => {}
            _ => drop(self.builtin_properties.insert((builtin, key), held.value)),
        }
    }

    pub fn predefined(name: &str) -> Option<Value> {
        let builtin = match name {
            "Object" => Builtin::Object,
            "Array" => Builtin::Array,
            "Set" => Builtin::Set,
            "goog" => Builtin::Closure,
            "_" | "lodash" => Builtin::Lodash,
            "$" | "jQuery" => Builtin::JQuery,
            "console" | "JSON" | "Math" | "String" | "Boolean" | "Error" | "TypeError" => Builtin::Harmless,
            "expect" => Builtin::Harmless,
            "require" | "requirejs" => Builtin::Require,
            "import" => Builtin::DynamicImport,
            "define" => Builtin::Define,
            "module" => Builtin::Module,
            _ => return H::global(name).map(|handle| Value::Hosted(handle, None)),
        };
        Some(Value::Builtin(builtin, None))
    }
}
