//! Code that may or may not run, and values that may be one of several.

use smallvec::{SmallVec, smallvec};
use ustr::Ustr;

use super::heap::{ObjectId, Property};
use super::host::Host;
use super::machine::{Exit, Machine, Outcome, Stage};
use super::value::Value;
use crate::syntax::script::{List, Operator, VarKind};
use crate::syntax::{Node, NodeId};

const MAX_ALTERNATIVES: usize = 12;

pub type Values = SmallVec<[Value; 4]>;

/// The values of every `Value::Either`, one list after the other.
#[derive(Default)]
pub struct Alternatives(Vec<Value>);

impl Alternatives {
    fn add(&mut self, values: &[Value]) -> List {
        self.0.extend(values);
        List { start: (self.0.len() - values.len()) as u32, len: values.len() as u32 }
    }

    fn of(&self, list: List) -> &[Value] {
        &self.0[list.start as usize..][..list.len as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Variable(usize),
    Property(ObjectId, Ustr),
}

/// The writes of code that may not have run. What it made itself needs no record.
pub struct Region {
    first_slot: usize,
    first_object: ObjectId,
    old_values: Vec<(Slot, Value)>,
}

impl<H: Host> Machine<'_, H> {
    pub fn note_write(&mut self, slot: Slot, old: Value) {
        let Some(region) = self.task.regions.last_mut() else { return };
        let is_older = match slot {
            Slot::Variable(slot) => slot < region.first_slot,
            Slot::Property(object, _) => object < region.first_object,
        };
        if is_older {
            region.old_values.push((slot, old));
        }
    }

    /// Runs `work`; afterwards each thing that it wrote holds its old value or its new one.
    pub fn weakly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let region = Region { first_slot: self.slots.len(), first_object: self.heap.next_id(), old_values: Vec::new() };
        self.task.regions.push(region);
        let result = work(self);
        for (slot, old) in self.task.regions.pop().map(|region| region.old_values).unwrap_or_default() {
            match slot {
                Slot::Variable(slot) => self.slots[slot] = self.join(old, self.slots[slot]),
                Slot::Property(object, key) => {
                    if let Some(&property) = self.heap[object].own(key) {
                        let held = self.join(old, property.held.value).at(property.held.at);
                        self.heap[object].set(Property { held, ..property });
                    }
                }
            }
            self.note_write(slot, old);
        }
        result
    }

    /// Runs code that stands under a condition that we cannot decide.
    pub fn maybe<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.task.conditions;
        self.task.conditions += 1;
        let result = self.weakly(work);
        // After a `return` that may have happened, the rest of the function is conditional too.
        self.task.conditions = outer + u32::from(self.task.returned.is_some());
        result
    }

    pub fn join(&mut self, a: Value, b: Value) -> Value {
        let is_scalar = |value| matches!(value, Value::Number(_) | Value::Bool(_) | Value::Unknown);
        if a == b {
            return a;
        }
        if (is_scalar(a) || a.is_nullish()) && (is_scalar(b) || b.is_nullish()) {
            return Value::Unknown;
        }
        let mut all = self.alternatives_of(a);
        self.task.fuel -= all.len() as i64;
        for value in self.alternatives_of(b) {
            if !all.iter().any(|&known| {
                known == value || matches!((known, value), (Value::Str(a, _), Value::Str(b, _)) if a == b)
            }) {
                all.push(value);
            }
        }
        if all.len() > MAX_ALTERNATIVES {
            all.truncate(MAX_ALTERNATIVES - 1);
            all.push(Value::Unknown);
        }
        if let [only] = all[..] {
            return only;
        }
        Value::Either(self.alternatives.add(&all))
    }

    pub fn join_all(&mut self, values: impl IntoIterator<Item = Value>) -> Value {
        values.into_iter().reduce(|a, b| self.join(a, b)).unwrap_or(Value::Unknown)
    }

    fn alternatives_of(&self, value: Value) -> Values {
        match value {
            Value::Either(list) => Values::from_slice(self.alternatives.of(list)),
            _ => smallvec![value],
        }
    }

    /// What a value can be when it is there at all.
    pub fn candidates(&self, value: Value) -> Values {
        let mut all = self.alternatives_of(value);
        all.retain(|value| !value.is_nullish());
        all
    }

    /// The value without its nullish alternatives, if that leaves one.
    pub fn narrowed(&self, value: Value) -> Value {
        let Value::Either(list) = value else { return value };
        let mut present = self.alternatives.of(list).iter().filter(|value| !value.is_nullish());
        match (present.next(), present.next()) {
            (Some(&only), None) => only,
            _ => value,
        }
    }

    /// The truth of a test, where it can be trusted. After loading, callbacks may have changed any
    /// state, so only a test of arguments counts.
    fn decide(&mut self, test: NodeId, value: Value) -> Option<bool> {
        let truth = value.truth()?;
        if self.task.stage == Stage::Loading {
            return Some(truth);
        }
        let is_trusted = self.tests_arguments(test, 0);
        self.task.has_pruned |= is_trusted;
        is_trusted.then_some(truth)
    }

    fn tests_arguments(&self, node: NodeId, depth: u32) -> bool {
        let script = self.here.script;
        let inner = |node| depth < 6 && self.tests_arguments(node, depth + 1);
        match script[node] {
            Node::Var(var) => {
                let running = self.task.calls.last().filter(|function| function.file == self.here.file);
                script[var].kind == VarKind::Param && running.is_some_and(|f| script[f.id].scope == script[var].scope)
            }
            Node::Str(_) | Node::Undefined | Node::Null | Node::Bool(_) | Node::Number(_) => true,
            Node::Not(operand) | Node::TypeOf(operand) => inner(operand),
            Node::Binary { left, right, .. } => inner(left) && inner(right),
            Node::Call { args, .. } => matches!(script[args], [only] if inner(only)),
            _ => false,
        }
    }

    pub fn eval_if(&mut self, test: NodeId, then: NodeId, otherwise: Option<NodeId>) -> Outcome {
        let condition = self.eval(test)?;
        let second = |machine: &mut Self| otherwise.map_or(Ok(Value::Undefined), |node| machine.eval(node));
        match self.decide(test, condition) {
            Some(true) => self.eval(then),
            Some(false) => second(self),
            None => {
                let outcomes = (self.maybe(|machine| machine.eval(then)), self.maybe(second));
                self.merge(outcomes)
            }
        }
    }

    pub fn merge(&mut self, outcomes: (Outcome, Outcome)) -> Outcome {
        match outcomes {
            (Ok(a), Ok(b)) => Ok(self.join(a, b)),
            (Err(Exit::Break | Exit::Continue), Ok(value)) | (Ok(value), Err(Exit::Break | Exit::Continue)) => {
                self.task.conditions += 1;
                Ok(value)
            }
            (Ok(value), Err(_)) | (Err(_), Ok(value)) => Ok(value),
            (Err(Exit::Throw | Exit::Return), Err(exit)) | (Err(exit), Err(_)) => Err(exit),
        }
    }

    fn is_unset_global(&self, node: NodeId) -> bool {
        let script = self.here.script;
        let name = match script[node] {
            Node::Member { object, key } if script.word(object).is_some_and(|it| it == "window") => script.key(key),
            Node::Global(name) => Some(name),
            _ => None,
        };
        name.is_some_and(|name| self.heap[self.window].own(name).is_none() && !self.loader.writers.contains_key(&name))
    }

    fn makes_object(&self, mut node: NodeId) -> bool {
        while let Node::Assign { value, .. } = self.here.script[node] {
            node = value;
        }
        matches!(self.here.script[node], Node::Object(_))
    }

    pub fn eval_logical(&mut self, op: Operator, left: NodeId, right: NodeId) -> Outcome {
        let first = self.eval(left)?;
        let truth = match op {
            Operator::Coalesce => first.truth().map(|_| !first.is_nullish()),
            _ => first.truth(),
        };
        let (is_loading, stops_on) = (self.task.stage == Stage::Loading, op != Operator::And);
        match truth {
            Some(truth) if truth == stops_on && (is_loading || first.object().is_some()) => return Ok(first),
            Some(truth) if truth != stops_on && (is_loading || first.object().is_some()) => return self.eval(right),
            _ => {}
        }
        // `App || (App = {})` starts a namespace, which code that we have not read may add to.
        if first == Value::Foreign && stops_on && self.makes_object(right) {
            let namespace = self.eval(right)?;
            namespace.object().into_iter().for_each(|object| self.heap[object].is_open = true);
            return Ok(namespace);
        }
        let second = self.maybe(|machine| machine.eval(right)).unwrap_or(Value::Unknown);
        if let (Value::Foreign, true, Some(fallback)) = (first, stops_on, self.heap.plain(second)) {
            self.heap[fallback].is_open = true;
            return Ok(second);
        }
        // `window.plugins || []` shows that the code works when nothing sets the global.
        let is_empty_list = self.heap.array(second).is_some_and(|list| list.items.is_empty());
        if first == Value::Foreign && stops_on && is_empty_list && self.is_unset_global(left) {
            return Ok(second);
        }
        let can_stop =
            |value: &Value| op == Operator::Coalesce && !value.is_nullish() || value.truth() != Some(!stops_on);
        let kept = self.alternatives_of(first).into_iter().filter(can_stop);
        Ok(self.join_all(kept.chain([second])))
    }
}
