//! The helpers that `Object`, Lodash and jQuery have in common.

use super::calls::Call;
use super::heap::{Array, Property};
use super::host::Host;
use super::machine::{Machine, Outcome};
use super::value::{Builtin, Held, Value};

/// Whether a helper of this name copies properties onto its first argument.
pub fn is_merging(name: &str) -> bool {
    matches!(name, "assign" | "extend" | "merge" | "assignIn" | "defaults" | "defaultsDeep")
}

impl<H: Host> Machine<'_, H> {
    pub fn call_utility(&mut self, builtin: Builtin, method: &str, call: Call) -> Outcome {
        let (first, at) = (self.built(self.narrowed(call.arg(0).value)).at(call.arg(0).at), call.at);
        let callback = Call { args: call.rest(1), ..call };
        Ok(match method {
            "forEach" | "each" | "forOwn" | "forIn" => {
                return self.iterate(first, "forEach", callback, builtin == Builtin::JQuery);
            }
            "map" | "flatMap" | "filter" | "reduce" if self.heap.is_callable(call.arg(1).value) => {
                return self.iterate(first, method, callback, false);
            }
            _ if is_merging(method) => self.extend(method, call),
            "copy" | "clone" | "cloneDeep" if call.args.len() == 1 => self.shallow_copy(first),
            "freeze" | "seal" | "identity" | "from" | "uniq" | "compact" | "toArray" if call.args.len() == 1 => {
                first.value
            }
            "" if builtin == Builtin::Object => first.value,
            "keys" | "getOwnPropertyNames" => {
                let keys = self.keys(first);
                self.new_array(keys, at)
            }
            "values" | "entries" | "toPairs" => {
                let Some(entries) = self.entries(first.value) else { return Ok(Value::Unknown) };
                let is_approximate = entries.iter().any(|(key, _)| key.value == Value::Unknown);
                let item = |(key, held): (Held, Held)| match method {
                    "values" => held,
                    _ => self.array_of(vec![key, held], at).at(held.at),
                };
                let items = entries.into_iter().map(item).collect();
                self.new_array(Array { items, is_approximate }, at)
            }
            "fromEntries" | "fromPairs" => {
                self.object_of_pairs(first).unwrap_or_else(|| self.call_unknown(Value::Unknown, call))
            }
            "concat" | "union" => {
                let mut array = Array::default();
                call.args.iter().for_each(|&arg| self.append_flat(&mut array, arg));
                self.new_array(array, at)
            }
            "flatten" if self.heap.array(first.value).is_some() => {
                return self.call_array(first.value, "flat", callback);
            }
            "create" => {
                let object = self.new_object(at);
                self.set_prototype(object, first.value);
                self.define_properties(Value::Object(object), call.arg(1).value);
                Value::Object(object)
            }
            "defineProperty" => {
                self.define_property(first.value, call.arg(1), call.arg(2).value);
                first.value
            }
            "defineProperties" => {
                self.define_properties(first.value, call.arg(1).value);
                first.value
            }
            "setPrototypeOf" if let Some(object) = first.value.object() => {
                self.set_prototype(object, call.arg(1).value);
                first.value
            }
            "getPrototypeOf" => self.get(first.value, "__proto__".into()),

            "bind" | "proxy" => self.bind(first.value, call.arg(1).value, call.rest(2), at),
            "noop" => Value::Undefined,
            _ if method.starts_with("is") || matches!(method, "equals" | "toJson") => {
                self.test_type(method, first.value)
            }
            _ => self.call_unknown(Value::Unknown, call),
        })
    }

    /// `None` unless every pair is known.
    fn object_of_pairs(&mut self, list: Held) -> Option<Value> {
        let items_of =
            |held: &Held| self.heap.array(held.value).filter(|it| !it.is_approximate).map(|it| &it.items[..]);
        let pairs = items_of(&list)?.iter().map(|pair| items_of(pair)?.first_chunk::<2>().copied());
        let pairs: Vec<_> = pairs.collect::<Option<_>>()?;
        let object = Value::Object(self.new_object(list.at));
        for [key, value] in pairs {
            self.set_member(object, key, value);
        }
        Some(object)
    }

    fn extend(&mut self, method: &str, call: Call) -> Value {
        // jQuery takes `true` first, for a deep copy.
        let args = call.rest(usize::from(matches!(call.arg(0).value, Value::Bool(_))));
        let Some((target, sources)) = args.split_first() else { return Value::Unknown };
        let is_deep = args.len() < call.args.len() || matches!(method, "merge" | "defaultsDeep");
        for source in sources {
            let before = is_deep.then(|| self.entries(target.value)).flatten().unwrap_or_default();
            self.copy_properties(target.value, source.value, !method.starts_with("defaults"));
            for (key, old) in before {
                let new = self.member(target.value, key.value);
                if new != old.value && self.heap.plain(old.value).is_some() && self.heap.plain(new).is_some() {
                    let merged = self.shallow_copy(old);
                    self.copy_properties(merged, new, true);
                    self.set_member(target.value, key, merged.at(old.at));
                }
            }
        }
        target.value
    }

    fn shallow_copy(&mut self, original: Held) -> Value {
        if let Some(array) = self.heap.array(original.value).cloned() {
            self.task.fuel -= array.items.len() as i64;
            return self.new_array(array, original.at);
        }
        let Some(id) = self.heap.plain(original.value) else { return original.value };
        let copy = self.new_object(self.heap[id].at);
        self.heap[copy].prototype = self.heap[id].prototype;
        self.copy_properties(Value::Object(copy), original.value, true);
        Value::Object(copy)
    }

    fn define_properties(&mut self, target: Value, descriptors: Value) {
        for (key, descriptor) in self.entries(descriptors).unwrap_or_default() {
            self.define_property(target, key, descriptor.value);
        }
    }

    fn define_property(&mut self, target: Value, key: Held, descriptor: Value) {
        let (Some(object), Some(name), Some(descriptor)) = (target.object(), key.value.exact(), descriptor.object())
        else {
            return self.escape(target);
        };
        let key_at = key.name().literal.unwrap_or(key.at);
        if let Some(&Property { held, .. }) = self.heap[descriptor].own("get".into()) {
            self.heap[object].set(Property { key: name, key_at, held, is_getter: true });
        } else if let Some(held) = self.field(descriptor, "value") {
            self.set(object, name, key_at, held);
        } else if self.heap[object].own(name).is_none() {
            self.set(object, name, key_at, Value::Undefined.at(key_at));
        }
    }

    fn test_type(&self, method: &str, value: Value) -> Value {
        let Some(kind) = self.type_of(value) else { return Value::Unknown };
        Value::Bool(match method {
            "isString" => kind == "string",
            "isFunction" => kind == "function",
            "isUndefined" => kind == "undefined",
            "isDefined" => kind != "undefined",
            "isArray" => self.heap.array(value).is_some(),
            "isObject" if kind != "function" => kind == "object" && value != Value::Null,
            _ => return Value::Unknown,
        })
    }
}
