//! Evaluates expressions and assignments.

use smallvec::SmallVec;

use super::heap::{Array, Kind, ObjectId, Property};
use super::host::{Event, Host};
use super::machine::{Exit, Machine, Outcome};
use super::value::{Builtin, Held, Value};
use crate::model::Name;
use crate::sources::Loc;
use crate::syntax::script::{List, Operator, PropertyKind, VarKind};
use crate::syntax::{Node, NodeId};

/// Doubling an array in a loop must not exhaust memory.
pub const MAX_ARRAY_LENGTH: usize = 200_000;

impl<H: Host> Machine<'_, H> {
    pub fn eval(&mut self, id: NodeId) -> Outcome {
        self.task.fuel -= 1;
        Ok(match self.here.script[id] {
            Node::Undefined => Value::Undefined,
            Node::Null => Value::Null,
            Node::Bool(value) => Value::Bool(value),
            Node::Number(number) => Value::Number(number),
            Node::Str(text) | Node::Key(text) => Value::Str(text, Some(self.loc(id))),
            Node::Text => H::markup(self, self.loc(id)),
            Node::Regex(pattern) => Value::Regex(pattern),
            Node::Var(var) => self.read_var(var),
            Node::This => self.frame().this,
            Node::Global(name) => self.global(name),
            node => return crate::stack::with_room(|| self.eval_compound(id, node)),
        })
    }

    fn eval_compound(&mut self, id: NodeId, node: Node) -> Outcome {
        let (script, at) = (self.here.script, self.loc(id));
        Ok(match node {
            Node::Concat(parts) => {
                let values = script[parts].iter().map(|&part| self.eval(part)).collect::<Result<Vec<_>, _>>()?;
                self.concat(&values, at)
            }
            Node::Array(items) => {
                let array = self.eval_items(items)?;
                let made = self.heap.add(Kind::Array(array), at);
                H::observe(self, Event::Made(made));
                Value::Object(made)
            }
            Node::Object(members) => self.eval_object(members, at)?,
            Node::Function(function) => Value::Object(self.new_closure(function, at)),
            Node::Class { constructor, parent, members } => self.eval_class(constructor, parent, members, at)?,
            Node::Super => self.super_prototype(),
            Node::Member { object, key } => {
                let (object, name) = (self.eval(object)?, self.eval(key)?);
                if let Node::Key(name) = script[key] { self.get(object, name) } else { self.member(object, name) }
            }
            Node::Call { callee, args } => self.eval_call(callee, args, at)?,
            Node::New { callee, args } => {
                let (callee, args) = (self.eval(callee)?, self.eval_arguments(args)?);
                self.construct(callee, &args, at)?
            }
            Node::Assign { target, value } => {
                let held = self.eval_held(value)?;
                self.assign(target, held)?;
                held.value
            }
            Node::Not(operand) => self.eval(operand)?.truth().map_or(Value::Unknown, |truth| Value::Bool(!truth)),
            Node::TypeOf(operand) => self.eval_typeof(operand)?,
            Node::Binary { op: op @ (Operator::And | Operator::Or | Operator::Coalesce), left, right } => {
                self.eval_logical(op, left, right)?
            }
            Node::Binary { op, left, right } => compute(op, self.eval(left)?, self.eval(right)?),
            _ => return self.eval_statement(node, at),
        })
    }

    /// A name that a helper passes on is placed where the caller wrote it.
    pub fn eval_held(&mut self, node: NodeId) -> Result<Held, Exit> {
        let (script, value) = (self.here.script, self.eval(node)?);
        Ok(match (script[node], value) {
            (Node::Var(var), Value::Str(_, Some(literal))) if script[var].kind == VarKind::Param => value.at(literal),
            _ => value.at(self.loc(node)),
        })
    }

    pub fn eval_arguments(&mut self, list: List) -> Result<SmallVec<[Held; 3]>, Exit> {
        let script = self.here.script;
        if script[list].iter().any(|&item| matches!(script[item], Node::Spread(_))) {
            return Ok(self.eval_items(list)?.items.into());
        }
        let mut args = SmallVec::with_capacity(list.len as usize);
        for &item in &script[list] {
            args.push(self.eval_held(item)?);
        }
        Ok(args)
    }

    fn eval_items(&mut self, list: List) -> Result<Array, Exit> {
        let script = self.here.script;
        let mut array = Array { items: Vec::with_capacity(list.len as usize), is_approximate: false };
        for &item in &script[list] {
            match script[item] {
                Node::Spread(inner) => {
                    let spread = self.eval_held(inner)?;
                    self.append_items(&mut array, spread);
                }
                _ => array.items.push(self.eval_held(item)?),
            }
        }
        Ok(array)
    }

    pub fn append_items(&mut self, array: &mut Array, from: Held) {
        let candidates = self.candidates(from.value);
        array.is_approximate |= candidates.len() > 1;
        for candidate in candidates {
            let candidate = self.built(candidate);
            let length = self.heap.array(candidate).map_or(0, |more| more.items.len());
            let fits = self.spend(length) && array.items.len() + length <= MAX_ARRAY_LENGTH;
            match self.heap.array(candidate) {
                Some(more) if fits => {
                    array.items.extend(&more.items);
                    array.is_approximate |= more.is_approximate;
                }
                _ => {
                    array.items.push(Value::Unknown.at(from.at));
                    array.is_approximate = true;
                }
            }
        }
    }

    fn eval_object(&mut self, members: List, at: Loc) -> Outcome {
        let (script, object) = (self.here.script, self.new_object(at));
        self.heap[object].reserve(members.len as usize);
        for &member in &script[members] {
            match script[member] {
                Node::Spread(source) => {
                    let source = self.eval(source)?;
                    self.copy_properties(Value::Object(object), source, true);
                }
                _ => self.eval_property(object, member)?,
            }
        }
        H::observe(self, Event::Made(object));
        Ok(Value::Object(object))
    }

    pub fn eval_property(&mut self, object: ObjectId, member: NodeId) -> Result<(), Exit> {
        let Node::Property { key, value, kind, .. } = self.here.script[member] else {
            self.heap[object].is_open = true;
            return self.eval(member).map(drop);
        };
        let (key_at, key, held) = (self.loc(key), self.eval(key)?, self.eval_held(value)?);
        match (kind, key.exact()) {
            (PropertyKind::Setter, _) => {}
            (PropertyKind::Getter, Some(key)) => {
                self.heap[object].set(Property { key, key_at, held, is_getter: true });
            }
            _ => self.set_member(Value::Object(object), key.at(key_at), held),
        }
        Ok(())
    }

    pub fn concat(&mut self, values: &[Value], at: Loc) -> Value {
        if let [Value::Number(a), Value::Number(b)] = *values {
            return a.checked_add(b).map_or(Value::Unknown, Value::Number);
        }
        if values.iter().any(|value| matches!(value, Value::Markup(_))) {
            return Value::Markup(at);
        }
        if !values.iter().any(|value| matches!(value, Value::Str(..) | Value::Either(_))) {
            return Value::Unknown;
        }
        let mut text = String::new();
        for &value in values {
            match self.narrowed(value) {
                Value::Str(part, _) => text.push_str(&part),
                Value::Number(number) => text.push_str(&number.to_string()),
                _ if text.ends_with(Name::WILDCARD) => {}
                _ => text.push(Name::WILDCARD),
            }
        }
        Value::text(&text)
    }

    fn eval_typeof(&mut self, operand: NodeId) -> Outcome {
        let value = self.eval(operand)?;
        let is_free = matches!(self.here.script[operand], Node::Global(_));
        Ok(match value {
            // A universal module takes the way that fits how its file was loaded.
            Value::Builtin(Builtin::Define, None) if is_free => Value::text("undefined"),
            _ if is_free && self.is_absent_commonjs(operand) => Value::text("undefined"),
            _ => self.type_of(value).map_or(Value::Unknown, Value::text),
        })
    }

    pub fn type_of(&self, value: Value) -> Option<&'static str> {
        Some(match value {
            Value::Undefined => "undefined",
            Value::Bool(_) => "boolean",
            Value::Number(_) => "number",
            Value::Str(text, _) if text != Name::ANY => "string",
            Value::Markup(_) | Value::File(_) => "string",
            Value::Object(_) if self.heap.is_callable(value) => "function",
            Value::Builtin(Builtin::Require, None) => "function",
            Value::Hosted(handle, None) => H::type_of(handle)?,
            Value::Null | Value::Regex(_) | Value::Object(_) | Value::Builtin(Builtin::Module, None) => "object",
            _ => return None,
        })
    }

    pub fn assign(&mut self, target: NodeId, held: Held) -> Result<(), Exit> {
        let (script, at) = (self.here.script, self.loc(target));
        match script[target] {
            Node::Var(var) => self.write_var(var, at, held),
            Node::Global(name) if name == "exports" && script.code.is_es_module => {
                self.set_commonjs_exports(held.value)
            }
            Node::Global(name) if name == "exports" => {}
            Node::Global(name) => self.set(self.window, name, at, held),
            Node::Member { object, key } => {
                let holder = if let Node::Member { key, .. } = script[object] { script.key(key) } else { None };
                let (object, key) = (self.eval(object)?, self.eval(key)?.at(self.loc(key)));
                if self.narrowed(object).object().is_none() {
                    H::observe(self, Event::ForeignWrite { holder, key, value: held });
                }
                self.set_member(object, key, held);
            }
            Node::Default { target, value } => {
                let held = match held.value {
                    Value::Undefined => self.eval_held(value)?,
                    _ => held,
                };
                self.assign_part(target, held)?;
            }
            Node::Array(targets) => {
                let array = self.heap.array(held.value).filter(|array| !array.is_approximate);
                let items = array.map(|array| array.items.clone());
                self.task.fuel -= items.as_ref().map_or(0, Vec::len) as i64;
                self.assign_each(script[targets].iter().copied(), items.as_deref(), held.at)?;
            }
            Node::Object(members) => self.destructure(members, held)?,
            _ => {}
        }
        Ok(())
    }

    fn assign_part(&mut self, target: NodeId, held: Held) -> Result<(), Exit> {
        crate::stack::with_room(|| self.assign(target, held))
    }

    /// Fills parameters or an array pattern; `None` gives each an unknown value.
    pub fn assign_each(
        &mut self,
        targets: impl Iterator<Item = NodeId>,
        items: Option<&[Held]>,
        at: Loc,
    ) -> Result<(), Exit> {
        for (index, target) in targets.enumerate() {
            let (target, held) = match (self.here.script[target], items) {
                (Node::Spread(rest), Some(items)) => {
                    (rest, self.array_of(items.get(index..).unwrap_or_default().to_vec(), at).at(at))
                }
                (Node::Spread(rest), None) => (rest, Value::Unknown.at(at)),
                (_, Some(items)) => (target, items.get(index).copied().unwrap_or(Value::Undefined.at(at))),
                (_, None) => (target, Value::Unknown.at(at)),
            };
            self.assign_part(target, held)?;
        }
        Ok(())
    }

    fn destructure(&mut self, members: List, source: Held) -> Result<(), Exit> {
        let script = self.here.script;
        for &member in &script[members] {
            match script[member] {
                Node::Property { key, value: target, .. } => {
                    let key = self.eval(key)?;
                    let value = self.member(source.value, key);
                    self.assign_part(target, value.at(source.at))?;
                }
                Node::Spread(target) => {
                    let rest = Value::Object(self.heap.add(Kind::Plain, source.at));
                    self.copy_properties(rest, source.value, true);
                    self.assign_part(target, rest.at(source.at))?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn compute(op: Operator, left: Value, right: Value) -> Value {
    let loosely_equal = || match (left, right) {
        _ if left.is_nullish() && right.is_nullish() => Some(true),
        _ if left.is_nullish() || right.is_nullish() => left.equals(right),
        _ if std::mem::discriminant(&left) == std::mem::discriminant(&right) => left.equals(right),
        _ => None,
    };
    let truth = match (op, left, right) {
        (Operator::StrictEqual, ..) => left.equals(right),
        (Operator::StrictNotEqual, ..) => left.equals(right).map(|equal| !equal),
        (Operator::Equal, ..) => loosely_equal(),
        (Operator::NotEqual, ..) => loosely_equal().map(|equal| !equal),
        (Operator::Less, Value::Number(a), Value::Number(b)) => Some(a < b),
        (Operator::LessOrEqual, Value::Number(a), Value::Number(b)) => Some(a <= b),
        (Operator::Greater, Value::Number(a), Value::Number(b)) => Some(a > b),
        (Operator::GreaterOrEqual, Value::Number(a), Value::Number(b)) => Some(a >= b),
        (Operator::Subtract, Value::Number(a), Value::Number(b)) => {
            return a.checked_sub(b).map_or(Value::Unknown, Value::Number);
        }
        _ => None,
    };
    truth.map_or(Value::Unknown, Value::Bool)
}
