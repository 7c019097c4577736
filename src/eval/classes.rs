//! Classes and `new`.

use smallvec::SmallVec;
use ustr::UstrSet;

use super::calls::Call;
use super::heap::{Kind, ObjectId};
use super::host::{Event, Host};
use super::machine::{Machine, Outcome};
use super::value::{Builtin, Held, Value};
use crate::intern::intern;
use crate::sources::Loc;
use crate::syntax::script::{List, PropertyKind};
use crate::syntax::{FunctionId, Node, NodeId};

impl<H: Host> Machine<'_, H> {
    pub fn eval_class(&mut self, constructor: FunctionId, parent: Option<NodeId>, members: List, at: Loc) -> Outcome {
        let script = self.here.script;
        let (class, prototype) = (self.new_closure(constructor, at), self.new_object(at));
        self.heap[prototype].reserve(1 + members.len as usize);
        self.link_prototype(class, prototype);
        if let Some(parent) = parent {
            let parent = self.eval(parent)?;
            let (parent, inherited) = (self.built(parent), self.get(parent, intern("prototype")));
            self.set_prototype(class, parent);
            self.set_prototype(prototype, inherited);
        }
        if let Some(var) = script[constructor].own_name {
            self.write_var(var, at, Value::Object(class).at(at));
        }
        self.in_new_frame(None, |machine| {
            machine.frame_mut().this = Value::Object(class);
            for &member in &script[members] {
                match script[member] {
                    Node::Property { is_static: true, .. } => machine.eval_property(class, member)?,
                    Node::Property { kind: PropertyKind::Value, .. } => {}
                    Node::Property { .. } => machine.eval_property(prototype, member)?,
                    Node::Call { args, .. } if args.len == 1 => {
                        // What a decorator of the class returns takes its place.
                        let replacement = machine.eval(member)?;
                        if !replacement.is_nullish() && replacement != Value::Object(class) {
                            machine.escape(Value::Object(class));
                        }
                    }
                    _ => drop(machine.eval(member)?),
                }
            }
            H::observe(machine, Event::Made(class));
            Ok(Value::Object(class))
        })
    }

    /// Sets the instance fields of the class whose constructor is running.
    pub fn initialise_fields(&mut self) -> Outcome {
        let script = self.here.script;
        let class = self.frame().callee.and_then(|callee| self.heap.closure(Value::Object(callee)));
        if let (Some(class), Some(this)) = (class, self.frame().this.object())
            && let Node::Class { members, .. } = script[script[class.function.id].node]
        {
            for &member in &script[members] {
                if let Node::Property { kind: PropertyKind::Value, is_static: false, key, value } = script[member] {
                    // A field that is only declared must not wipe what the constructor has set.
                    let is_set = script.key(key).is_some_and(|key| self.heap[this].own(key).is_some());
                    if script[value] != Node::Undefined || !is_set {
                        self.eval_property(this, member)?;
                    }
                }
            }
        }
        Ok(Value::Undefined)
    }

    pub fn call_super(&mut self, args: &[Held], at: Loc) -> Outcome {
        let (this, parent) = (self.frame().this, self.frame().callee.and_then(|class| self.heap[class].prototype));
        if let Some(parent) = parent {
            self.call(Value::Object(parent), Call { this, args, at })?;
        }
        // The grammar lets a field call `super`, which sets the fields again: that has to count as recursion.
        let Some(running) = self.task.calls.last().copied().filter(|_| self.pay_for_call()) else {
            return Ok(Value::Unknown);
        };
        self.task.calls.push(running);
        let outcome = self.initialise_fields();
        self.task.calls.pop();
        outcome
    }

    /// What `super.name` looks in: the prototype above the one that holds the running method.
    pub fn super_prototype(&mut self) -> Value {
        let (Some(this), Some(method)) = (self.frame().this.object(), self.frame().callee) else {
            return Value::Unknown;
        };
        let holds = |id: &ObjectId| self.heap[*id].properties().iter().any(|p| p.held.value == Value::Object(method));
        let home = self.heap.chain(this).find(holds);
        home.and_then(|home| self.heap[home].prototype).map_or(Value::Unknown, Value::Object)
    }

    /// An object that inherits from a function's `prototype`.
    pub fn new_instance(&mut self, function: Value, at: Loc) -> ObjectId {
        let (instance, prototype) = (self.new_object(at), self.get(function, intern("prototype")));
        self.set_prototype(instance, prototype);
        instance
    }

    pub fn construct(&mut self, callee: Value, args: &[Held], at: Loc) -> Outcome {
        let callee = self.built(self.narrowed(callee));
        if callee == Value::Builtin(Builtin::Array, None) && args.is_empty() {
            return Ok(self.array_of(Vec::new(), at));
        }
        if let (Value::Builtin(Builtin::Set, None), [items]) = (callee, args)
            && let Some(mut set) = self.heap.array(items.value).cloned()
        {
            let mut seen = UstrSet::default();
            set.items.retain(|item| item.value.exact().is_none_or(|text| seen.insert(text)));
            set.is_approximate = true;
            return Ok(self.new_array(set, at));
        }
        if !callee.object().is_some_and(|id| matches!(self.heap[id].kind, Kind::Function(_))) {
            return H::construct(self, callee, Call { this: Value::Unknown, args, at });
        }
        let instance = self.new_instance(callee, at);
        let returned = self.call(callee, Call { this: Value::Object(instance), args, at })?;
        self.adopt_methods(instance);
        Ok(self.constructed(instance, returned))
    }

    /// What `new` gives, once the constructor has returned.
    pub fn constructed(&mut self, instance: ObjectId, returned: Value) -> Value {
        let returned = self.narrowed(returned);
        if returned.object().is_some() {
            return returned;
        }
        if returned.is_opaque() || matches!(returned, Value::Either(_) | Value::Builtin(..) | Value::Hosted(..)) {
            self.heap[instance].is_open = true;
        }
        Value::Object(instance)
    }

    /// Makes this instance the one that its methods are tried with, unless another came first.
    pub fn adopt_methods(&mut self, instance: ObjectId) {
        let prototypes: SmallVec<[_; 4]> = self.heap.chain(instance).skip(1).collect();
        for prototype in prototypes {
            if !self.deferred.adopted.insert((prototype, self.task.owner.is_some())) {
                break;
            }
            for index in 0..self.heap[prototype].properties().len() {
                if let Some(closure) = self.heap.closure_mut(self.heap[prototype].properties()[index].held.value) {
                    closure.receiver = Some(instance);
                    closure.owner = closure.owner.or(self.task.owner);
                }
            }
        }
    }
}
