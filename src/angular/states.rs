//! Records ui-router's states, and each use of a state's name.

use super::api::Api;
use super::wiring::Machine;
use crate::eval::{Call, Held, ObjectId, Value};
use crate::model::{Name, State, StateMention, StateRole};
use crate::syntax::Node;
use crate::syntax::script::VarKind;

impl Machine<'_> {
    pub fn call_state_service(&mut self, method: &str, call: Call) -> Value {
        if let Some(role) = StateRole::of_method(method) {
            self.mention_state(call.arg(0), role);
        }
        self.call_unknown(Value::Unknown, call)
    }

    fn mention_state(&mut self, given: Held, role: StateRole) {
        if !self.is_judged(given.at.file) || self.host.is_running_tests {
            return;
        }
        let (script, candidates) = (self.script(given.at.file), self.candidates(given.value));
        // A test that we cannot decide may keep some of a function's arguments from getting here.
        let is_filtered = self.task.conditions > 0
            && matches!(script[given.at.node], Node::Var(var) if script[var].kind == VarKind::Param);
        for value in candidates.iter().filter(|value| matches!(value, Value::Str(..))) {
            let name = value.at(given.at).name();
            let is_written_here = name.literal.is_some_and(|literal| {
                literal.file == given.at.file && script.span(given.at.node).contains(script.span(literal.node))
            });
            let is_sure = self.task.tries == 0 && (is_written_here || candidates.len() == 1 && !is_filtered);
            self.host.program.state_mentions.push(StateMention { name, role, is_sure, owner: self.task.owner });
        }
    }

    /// Records a state whose definition we have read. `name` is `given` behind the name of a state that nests it.
    pub fn note_state(
        &mut self,
        given: Option<Held>,
        name: Name,
        parent: Option<Name>,
        definition: ObjectId,
        is_guess: bool,
    ) {
        let names = given.map(|given| self.names(given)).unwrap_or_default();
        for &other in names.iter().filter(|other| other.text != name.text) {
            self.note_possible_state(other);
        }
        if names.len() > 1 {
            return;
        }
        let is_abstract = self.field(definition, "abstract").is_some_and(|given| given.value == Value::Bool(true));
        self.record_state(State { name, parent, is_abstract, is_guess, owner: self.task.owner });
        let Some(redirect) = self.field(definition, "redirectTo").filter(|_| !is_guess) else { return };
        let target = self.heap.plain(redirect.value).map_or(Some(redirect), |target| self.field(target, "state"));
        if let Some(target) = target {
            self.mention_state(target, StateRole::Go);
        }
    }

    /// Records a state whose definition we may not have read.
    pub fn note_unread_state(&mut self, name: Option<Held>, definition: Value) {
        let is_unread = self.candidates(definition).into_iter().any(|value| self.heap.plain(value).is_none());
        let given = name.unwrap_or(Value::Unknown.at(self.heap[self.window].at));
        if is_unread {
            self.names(given).into_iter().for_each(|name| self.note_possible_state(name));
        }
    }

    /// Code that is not on disk may register any state with a provider that it is given.
    pub fn note_state_provider_handed_over(&mut self, arg: Held) {
        if [Api::StateProvider, Api::StateRegistry, Api::UiRouter].map(Api::value).contains(&arg.value) {
            self.note_possible_state(Value::Unknown.at(arg.at).name());
        }
    }

    fn note_possible_state(&mut self, name: Name) {
        self.record_state(State { name, parent: None, is_abstract: false, is_guess: true, owner: self.task.owner });
    }

    /// `$futureStateProvider.futureState` of ui-router-extras stands for a state and all below it.
    pub fn note_future_state(&mut self, call: Call) -> Value {
        let definition = self.heap.plain(self.narrowed(call.arg(0).value));
        let given = definition.and_then(|id| self.field(id, "stateName").or_else(|| self.field(id, "name")));
        let name = given.unwrap_or(Value::Unknown.at(call.at)).name();
        self.note_possible_state(Name { text: format!("{}.**", name.text).into(), ..name });
        self.call_unknown(Value::Unknown, call)
    }

    fn record_state(&mut self, state: State) {
        if !self.host.is_running_tests {
            self.host.program.states.push(state);
        }
    }
}
