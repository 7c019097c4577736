//! Tells the host where code uses a property, and where we lose sight of what is done to an object.

use super::calls::Call;
use super::heap::ObjectId;
use super::host::{Event, Host};
use super::machine::Machine;
use super::value::{Held, Value};
use crate::model::Usage;
use crate::sources::Loc;
use crate::syntax::NodeId;

/// One evaluation of `receiver.key`.
#[derive(Clone, Copy)]
pub struct Touch {
    pub receiver: Value,
    /// The `Member` node, in the file that is running.
    pub node: NodeId,
    pub usage: Usage,
}

impl<H: Host> Machine<'_, H> {
    pub fn touch(&mut self, receiver: Value, node: NodeId, usage: Usage) {
        H::observe(self, Event::Touched(Touch { receiver, node, usage }));
    }

    /// Code that we do not follow holds the value.
    pub fn lose_sight_of(&mut self, value: Value) {
        match value {
            Value::Object(id) => self.heap[id].sight.has_escaped = true,
            Value::Lazy(_) | Value::Hosted(_, None) => H::observe(self, Event::Escaped(value)),
            Value::Either(_) => self.candidates(value).into_iter().for_each(|value| self.lose_sight_of(value)),
            _ => {}
        }
    }

    pub fn note_enumerated(&mut self, value: Value) {
        if let Some(id) = self.narrowed(value).object() {
            self.heap[id].sight.is_enumerated = true;
        }
    }

    /// The value gains properties whose names we cannot tell.
    pub fn add_unknown_keys(&mut self, target: Value, at: Loc) {
        for value in self.candidates(target) {
            match value {
                Value::Object(id) => self.heap[id].sight.has_unknown_keys = true,
                _ => H::observe(
                    self,
                    Event::SetOn { receiver: value, key: Value::Unknown.at(at), value: Value::Unknown.at(at) },
                ),
            }
        }
    }

    /// A helper such as `Object.assign` sets a key on its argument, which may be something that we do not know.
    pub fn note_blind_write(&mut self, target: Held, key: Held) {
        let is_unknown = |value: &Value| matches!(value, Value::Unknown | Value::Foreign);
        let candidates = self.candidates(target.value);
        if candidates.is_empty() || candidates.iter().any(is_unknown) {
            H::observe(self, Event::BlindWrite { receiver: target.at, key });
        }
    }

    /// Whether the call lends its `this` to a function that is none of that object's methods.
    pub fn borrows_this(&self, function: ObjectId, call: Call) -> bool {
        let Some(this) = call.this.object() else { return false };
        let callee = Value::Object(function);
        let holds = |id| self.heap[id].properties().iter().any(|it| self.narrowed(it.held.value) == callee);
        let is_home = self.heap.closure(callee).is_some_and(|closure| closure.receiver == Some(this));
        !is_home && !self.heap.chain(this).any(holds)
    }

    /// Whether the call hands over an object of which the host wants to see every write.
    pub fn passes_watched(&self, function: ObjectId, call: Call) -> bool {
        let is_watched = |value| self.narrowed(value).object().is_some_and(|id| self.heap[id].sight.is_watched);
        let holds_watched = |value| {
            let options = self.heap.plain(value).map_or(&[][..], |id| self.heap[id].properties());
            options.iter().take(16).any(|option| is_watched(option.held.value))
        };
        call.args.iter().any(|arg| is_watched(arg.value) || holds_watched(arg.value))
            || is_watched(call.this) && self.borrows_this(function, call)
    }
}
