//! Reads and writes properties.

use ustr::Ustr;

use super::arrays;
use super::branches::Slot;
use super::calls::Call;
use super::heap::{Array, Kind, ObjectId, Property};
use super::host::{Event, Host};
use super::machine::{Machine, Stage};
use super::value::{Builtin, Held, Value};
use crate::intern::intern;
use crate::model::Name;
use crate::sources::Loc;

/// An object of this size is gone through even when the budget is spent.
const SMALL_OBJECT: usize = 32;

impl<H: Host> Machine<'_, H> {
    pub fn member(&mut self, object: Value, key: Value) -> Value {
        let object = self.built(object);
        if let Value::Either(_) = object {
            let values: Vec<_> = self.candidates(object).into_iter().map(|object| self.member(object, key)).collect();
            return self.join_all(values);
        }
        match (self.narrowed(key), object) {
            (key, _) if let Some(key) = key.exact() => self.get(object, key),
            (Value::Number(index), Value::Str(..)) if let Some(text) = object.exact() => {
                text.get(index as usize..).and_then(|rest| rest.get(..1)).map_or(Value::Unknown, Value::text)
            }
            (Value::Number(index), _) if let Some(array) = self.heap.array(object).filter(|a| !a.is_approximate) => {
                array.items.get(index as usize).map_or(Value::Undefined, |item| item.value)
            }
            (Value::Number(index), _) if self.heap.array(object).is_none() => {
                self.get(object, index.to_string().into())
            }
            (_, Value::Foreign) => Value::Foreign,
            _ => self.any_member(object),
        }
    }

    /// What an unknown key can give.
    fn any_member(&mut self, object: Value) -> Value {
        const MAX_CHOICES: usize = 12;
        let values: Vec<_> = match (self.heap.array(object), self.heap.plain(object)) {
            (Some(array), _) if array.items.len() < MAX_CHOICES => array.items.iter().map(|item| item.value).collect(),
            (_, Some(id)) if self.heap[id].properties().len() < MAX_CHOICES => {
                self.heap[id].properties().iter().filter(|p| !p.is_getter).map(|p| p.held.value).collect()
            }
            _ => return Value::Unknown,
        };
        let is_complete = self.task.stage == Stage::Loading && object.object().is_some_and(|id| !self.heap.is_open(id));
        self.join_all(values.into_iter().chain((!is_complete).then_some(Value::Unknown)))
    }

    pub fn get(&mut self, object: Value, key: Ustr) -> Value {
        match object {
            Value::Object(id) if id == self.window => self.window_property(key),
            Value::Object(id) => self.get_from(id, key),
            Value::Builtin(..) | Value::Hosted(..) => self.modelled_member(object, key),
            Value::Str(..) if key == "length" => {
                object.exact().map_or(Value::Unknown, |text| Value::Number(text.len() as i32))
            }
            Value::Str(..) | Value::Regex(_) | Value::Markup(_) => Value::Builtin(Builtin::Prototype, Some(key)),
            Value::File(_) if key == "default" => object,
            Value::Package(package) => H::package_member(self, package, key),
            Value::Foreign => Value::Foreign,
            Value::Either(_) | Value::Lazy(_) => self.member(object, Value::Str(key, None)),
            _ => Value::Unknown,
        }
    }

    pub fn read(&mut self, property: Property, this: ObjectId) -> Value {
        if !property.is_getter {
            return property.held.value;
        }
        let call = Call { this: Value::Object(this), args: &[], at: property.key_at };
        self.call(property.held.value, call).unwrap_or(Value::Unknown)
    }

    fn get_from(&mut self, id: ObjectId, key: Ustr) -> Value {
        if let Some(property) = self.heap.find(id, key) {
            return self.read(property, id);
        }
        if let Kind::Hosted(object) = self.heap[id].kind
            && let Some(value) = H::object_member(self, object, key)
        {
            return value;
        }
        let at = self.heap[id].at;
        match (&self.heap[id].kind, key.as_str()) {
            (&Kind::Namespace(file), _) => {
                return self.exported(file, key).unwrap_or(if key == "default" {
                    Value::Undefined
                } else {
                    Value::Unknown
                });
            }
            (Kind::Array(_), "constructor") => return Value::Builtin(Builtin::Array, None),
            (Kind::Function(_), "constructor") => return Value::Builtin(Builtin::Harmless, None),
            (Kind::Array(_), "size") => return Value::Unknown,
            (Kind::Array(array), "length") if array.is_approximate => return Value::Unknown,
            (Kind::Array(array), "length") => return Value::Number(array.items.len() as i32),
            (Kind::Array(_), _) if let Ok(index) = key.parse() => {
                return self.member(Value::Object(id), Value::Number(index));
            }
            (Kind::Array(_), name) if arrays::is_method(name) => return Value::Builtin(Builtin::Prototype, Some(key)),
            (Kind::Function(_), "prototype") => {
                let prototype = self.new_object(at);
                self.link_prototype(id, prototype);
                return Value::Object(prototype);
            }
            (Kind::Function(closure), "name") => {
                let name = self.script(closure.function.file)[closure.function.id].name;
                return name.map_or(Value::Unknown, |name| Value::Str(name, None));
            }
            (Kind::Function(_) | Kind::Bound(_), "call" | "apply" | "bind")
            | (Kind::Context(_), "keys")
            | (_, "hasOwnProperty") => {
                return Value::Builtin(Builtin::Prototype, Some(key));
            }
            (_, "__proto__") => return self.heap[id].prototype.map_or(Value::Unknown, Value::Object),
            (_, "toString" | "length" | "constructor" | "valueOf") => return Value::Unknown,
            _ => {}
        }
        if self.run_writers_of(key, id) {
            return self.get_from(id, key);
        }
        if self.heap.is_open(id) { Value::Foreign } else { Value::Undefined }
    }

    pub fn link_prototype(&mut self, function: ObjectId, prototype: ObjectId) {
        let at = self.heap[function].at;
        let property =
            |key: &str, id| Property { key: intern(key), key_at: at, held: Value::Object(id).at(at), is_getter: false };
        self.heap[function].set(property("prototype", prototype));
        self.heap[prototype].set(property("constructor", function));
    }

    /// A property with the place of its value; `None` if it is surely absent.
    pub fn field(&mut self, object: ObjectId, key: &str) -> Option<Held> {
        match self.heap.find(object, intern(key)) {
            Some(property) => {
                let value = self.read(property, object);
                Some(self.narrowed(value).at(property.held.at)).filter(|held| !held.value.is_nullish())
            }
            None => self.heap.is_open(object).then(|| Value::Unknown.at(self.heap[object].at)),
        }
    }

    pub fn set(&mut self, object: ObjectId, key: Ustr, key_at: Loc, held: Held) {
        if let Some(closure) = self.heap.closure_mut(held.value) {
            closure.receiver.get_or_insert(object);
        }
        let old = self.heap[object].set(Property { key, key_at, held, is_getter: false });
        self.note_write(Slot::Property(object, key), old);
    }

    pub fn set_member(&mut self, object: Value, key: Held, held: Held) {
        let name = match key.value {
            Value::Number(index) => Some(index.to_string().into()),
            value => value.exact(),
        };
        match (self.narrowed(object), name) {
            (Value::Either(_), _) => {
                for object in self.candidates(object) {
                    self.weakly(|machine| machine.set_member(object, key, held));
                }
            }
            (object, _) if self.heap.array(object).is_some() && key.value.exact().is_none() => {
                self.set_item(object, key.value, held);
            }
            (Value::Object(id), Some(name)) if name == "__proto__" => self.set_prototype(id, held.value),
            (Value::Object(id), Some(name)) => {
                let hosted = if let Kind::Hosted(object) = self.heap[id].kind { Some(object) } else { None };
                if !hosted.is_some_and(|object| H::set_object_member(self, object, name, held)) {
                    self.set(id, name, key.at, held);
                }
                H::observe(self, Event::PropertySet(id, name));
            }
            (Value::Object(id), None) => {
                self.heap[id].is_open = true;
                self.escape(held.value);
            }
            (Value::Builtin(builtin, None), Some(name)) => self.set_builtin_member(builtin, name, held),
            (Value::Hosted(handle, None), Some(name)) => H::set_member(self, handle, name, held),
            _ => self.escape(held.value),
        }
    }

    pub fn set_prototype(&mut self, object: ObjectId, prototype: Value) {
        let prototype = self.narrowed(prototype);
        self.heap[object].prototype = prototype.object();
        if prototype.object().is_none() && !prototype.is_nullish() {
            self.heap[object].is_open = true;
        }
    }

    /// Own keys with their values; `None` for what is not an object.
    pub fn entries(&mut self, value: Value) -> Option<Vec<(Held, Held)>> {
        let id = self.built(self.narrowed(value)).object().filter(|&id| id != self.window)?;
        let size =
            self.heap.array(Value::Object(id)).map_or(self.heap[id].properties().len(), |array| array.items.len());
        if !self.spend(size) && size > SMALL_OBJECT {
            return None;
        }
        let at = self.heap[id].at;
        let entries: Vec<_> = match &self.heap[id].kind {
            Kind::Array(array) => {
                let index = |index| if array.is_approximate { Value::Unknown } else { Value::Number(index) };
                (0..).zip(&array.items).map(|(position, item)| (index(position).at(item.at), *item)).collect()
            }
            &Kind::Namespace(file) => {
                let names = self.export_names(file);
                let entry =
                    |name| (Value::Str(name, None).at(at), self.exported(file, name).unwrap_or(Value::Unknown).at(at));
                names.into_iter().map(entry).collect()
            }
            _ => {
                let own = self.heap[id].properties().to_vec();
                let listed =
                    own.into_iter().filter(|p| !matches!(p.key.as_str(), "prototype" | "constructor" | "__esModule"));
                listed
                    .map(|p| (Value::Str(p.key, Some(p.key_at)).at(p.key_at), self.read(p, id).at(p.held.at)))
                    .collect()
            }
        };
        let more = self.heap[id].is_open.then_some((Value::Unknown.at(at), Value::Unknown.at(at)));
        Some(entries.into_iter().chain(more).collect())
    }

    pub fn keys(&mut self, object: Held) -> Array {
        if object.value.is_nullish() {
            return Array::default();
        }
        let entries = self.entries(object.value);
        let items: Vec<_> = entries.map_or(vec![Value::Unknown.at(object.at)], |all| all.iter().map(|e| e.0).collect());
        Array { is_approximate: items.iter().any(|key| key.value == Value::Unknown), items }
    }

    pub fn copy_properties(&mut self, target: Value, source: Value, overwrites: bool) {
        let candidates = self.candidates(source);
        let is_sure = candidates.len() == 1;
        for source in candidates {
            let Some(entries) = self.entries(source).filter(|_| self.spend(1)) else {
                if source.truth() != Some(false) && !matches!(source, Value::Bool(_)) {
                    self.escape(target);
                }
                continue;
            };
            for (key, held) in entries {
                if key.value == Value::Unknown && self.copy_doubts(target, source) {
                    continue;
                }
                if !overwrites && self.member(target, key.value) != Value::Undefined {
                    continue;
                }
                if is_sure {
                    self.set_member(target, key, held);
                } else {
                    self.weakly(|machine| machine.set_member(target, key, held));
                }
            }
        }
    }

    /// The copy of an open object is open too. False unless both are objects.
    fn copy_doubts(&mut self, target: Value, source: Value) -> bool {
        let (Some(target), Some(_)) = (self.heap.plain(target), self.heap.plain(source)) else { return false };
        self.heap[target].is_open = true;
        true
    }

    /// The names that a value can be; a computed one for each that we cannot tell.
    pub fn names(&mut self, held: Held) -> Vec<Name> {
        let candidates = self.candidates(held.value);
        let names: Vec<_> = candidates.into_iter().map(|value| self.built(value).at(held.at).name()).collect();
        if names.is_empty() { vec![held.name()] } else { names }
    }
}
