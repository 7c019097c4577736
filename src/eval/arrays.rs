//! The methods of arrays.

use super::calls::Call;
use super::expressions::MAX_ARRAY_LENGTH;
use super::heap::Array;
use super::host::Host;
use super::machine::{Machine, Outcome};
use super::value::{Held, Value};

/// Up to this index, an assignment beyond the end of an array leaves the items before it open.
const MAX_GAP: i32 = 100;

pub fn is_method(name: &str) -> bool {
    matches!(
        name,
        "push"
            | "add"
            | "unshift"
            | "pop"
            | "shift"
            | "splice"
            | "concat"
            | "slice"
            | "join"
            | "indexOf"
            | "includes"
            | "forEach"
            | "map"
            | "filter"
            | "flatMap"
            | "flat"
            | "reduce"
            | "some"
            | "every"
            | "find"
            | "findIndex"
            | "sort"
            | "reverse"
    )
}

/// The positions that `slice` takes from its arguments.
pub fn slice_range(length: usize, start: Value, end: Value) -> Option<std::ops::Range<usize>> {
    let position = |value, default| match value {
        Value::Undefined => Some(default),
        Value::Number(index) if index < 0 => Some(length.saturating_sub(index.unsigned_abs() as usize)),
        Value::Number(index) => Some(length.min(index as usize)),
        _ => None,
    };
    let start = position(start, 0)?;
    Some(start..position(end, length)?.max(start))
}

impl<H: Host> Machine<'_, H> {
    pub fn set_item(&mut self, target: Value, index: Value, held: Held) {
        let is_conditional = self.task.conditions > 0;
        let Some(array) = self.heap.array_mut(target) else { return };
        // The decorators of parameters fill a list from its end.
        if let Value::Number(index @ 0..MAX_GAP) = index
            && !is_conditional
            && !array.is_approximate
        {
            array.items.resize(array.items.len().max(index as usize), Value::Unknown.at(held.at));
        }
        match index {
            Value::Number(index) if !is_conditional && (index as usize) < array.items.len() => {
                array.items[index as usize] = held
            }
            _ => {
                array.is_approximate |= is_conditional || index != Value::Number(array.items.len() as i32);
                array.items.push(held);
            }
        }
    }

    pub fn call_array(&mut self, target: Value, method: &str, call: Call) -> Outcome {
        if matches!(method, "push" | "add" | "unshift" | "pop" | "shift" | "splice") {
            return Ok(self.change_array(target, method, call));
        }
        let length = self.heap.array(target).map_or(0, |array| array.items.len());
        let Some(mut array) = self.spend(length).then(|| self.heap.array(target).cloned()).flatten() else {
            return Ok(self.call_unknown(Value::Unknown, call));
        };
        match method {
            "concat" => call.args.iter().for_each(|&arg| self.append_flat(&mut array, arg)),
            "flat" => std::mem::take(&mut array.items).into_iter().for_each(|item| self.append_flat(&mut array, item)),
            "slice" => match slice_range(length, call.arg(0).value, call.arg(1).value) {
                Some(range) if !array.is_approximate => array.items = array.items[range].to_vec(),
                _ => array.is_approximate = true,
            },
            "sort" => return Ok(target),
            "reverse" => {
                self.heap.array_mut(target).into_iter().for_each(|array| array.items.reverse());
                return Ok(target);
            }
            "join" => {
                let separator = call.args.first().map_or(Value::text(","), |arg| arg.value);
                let parts: Vec<_> = array.items.iter().flat_map(|item| [separator, item.value]).skip(1).collect();
                let text = self.concat(&[&[Value::text("")], &parts[..]].concat(), call.at);
                return Ok(if array.is_approximate && text.exact().is_some() { Value::Unknown } else { text });
            }
            "indexOf" | "includes" => {
                let stop = array
                    .items
                    .iter()
                    .map(|item| item.value.equals(call.arg(0).value))
                    .zip(0..)
                    .find(|(equal, _)| *equal != Some(false));
                return Ok(match stop.unwrap_or((Some(false), -1)) {
                    (Some(found), _) if !array.is_approximate && method == "includes" => Value::Bool(found),
                    (Some(_), index) if !array.is_approximate => Value::Number(index),
                    _ => Value::Unknown,
                });
            }
            _ => return self.iterate(target.at(call.at), method, call, false),
        }
        Ok(self.new_array(array, call.at))
    }

    /// Adds an array's items, or any other value itself.
    pub fn append_flat(&mut self, array: &mut Array, held: Held) {
        let candidates = self.candidates(held.value);
        array.is_approximate |= matches!(held.value, Value::Either(_));
        for value in candidates {
            match value {
                Value::Unknown | Value::Foreign | Value::Lazy(_) => self.append_items(array, value.at(held.at)),
                _ if self.heap.array(value).is_some() => self.append_items(array, value.at(held.at)),
                _ => array.items.push(value.at(held.at)),
            }
        }
    }

    fn change_array(&mut self, target: Value, method: &str, call: Call) -> Value {
        let is_conditional = self.task.conditions > 0;
        let Some(array) = self.heap.array_mut(target) else { return Value::Unknown };
        array.is_approximate |= is_conditional;
        let (length, is_exact) = (array.items.len(), !array.is_approximate);
        match (method, call.arg(0).value, call.arg(1).value) {
            _ if length > MAX_ARRAY_LENGTH => array.is_approximate = true,
            ("push" | "add", ..) => array.items.extend(call.args),
            ("unshift", ..) => drop(array.items.splice(0..0, call.args.iter().copied())),
            ("pop", ..) if is_exact => return array.items.pop().map_or(Value::Undefined, |item| item.value),
            ("shift", ..) if is_exact && length == 0 => return Value::Undefined,
            ("shift", ..) if is_exact => return array.items.remove(0).value,
            ("splice", Value::Number(start @ 0..), Value::Number(count @ 0..)) if is_exact => {
                let start = length.min(start as usize);
                let removed = array
                    .items
                    .splice(start..length.min(start + count as usize), call.rest(2).iter().copied())
                    .collect();
                return self.array_of(removed, call.at);
            }
            _ => {
                array.is_approximate = true;
                array.items.extend(call.rest(2));
            }
        }
        Value::Unknown
    }

    /// Calls `call`'s first argument for each entry, as the named array method would.
    pub fn iterate(&mut self, subject: Held, method: &str, call: Call, key_first: bool) -> Outcome {
        if subject.value.is_nullish() {
            return Ok(Value::Undefined);
        }
        let unknown = Value::Unknown.at(subject.at);
        let mut entries = Vec::new();
        for candidate in self.candidates(subject.value) {
            entries.extend(self.entries(candidate).unwrap_or(vec![(unknown, unknown)]));
        }
        let mut result = Array::default();
        let mut total = call.arg(1);
        for (rounds, &entry) in entries.iter().enumerate() {
            let is_last = !self.may_unroll(rounds);
            let (key, item) = if is_last { (unknown, unknown) } else { entry };
            let is_sure = key.value != Value::Unknown && !matches!(subject.value, Value::Either(_));
            let (this, args) = match method {
                "reduce" => (Value::Undefined, [total, item, key]),
                _ if key_first => (item.value, [key, item, subject]),
                _ => (call.arg(1).value, [item, key, subject]),
            };
            let step = |machine: &mut Self| machine.call(call.arg(0).value, Call { this, args: &args, ..call });
            let value = if is_sure { step(self)? } else { self.maybe(step).unwrap_or(Value::Unknown) };
            result.is_approximate |= !is_sure;
            match method {
                "map" => result.items.push(value.at(item.at)),
                "flatMap" => self.append_flat(&mut result, value.at(item.at)),
                "filter" if value.truth() != Some(false) => {
                    result.is_approximate |= value.truth().is_none();
                    result.items.push(item);
                }
                "reduce" => total = value.at(item.at),
                _ => {}
            }
            if is_last {
                break;
            }
        }
        Ok(match method {
            "map" | "flatMap" | "filter" => self.new_array(result, call.at),
            "reduce" if call.args.len() > 1 => total.value,
            "forEach" => subject.value,
            _ => Value::Unknown,
        })
    }
}
