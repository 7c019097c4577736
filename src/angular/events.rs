//! Records the calls of `$on`, `$emit` and `$broadcast`, on any receiver: no other library has such methods.

use ustr::Ustr;

use super::wiring::Machine;
use crate::eval::{Call, Value};
use crate::model::{EventAction, EventCall, EventScope};
use crate::sources::Loc;
use crate::syntax::script::VarKind;
use crate::syntax::{Node, NodeId, Script};

impl Machine<'_> {
    pub fn note_event(&mut self, method: Ustr, call: Call) {
        if EventAction::of_method(&method).is_none() || call.args.is_empty() {
            return;
        }
        let receiver = call.this.object();
        let injected = self.task.owner.and_then(|owner| self.host.jobs[owner.0 as usize].scope);
        let scope = match receiver {
            Some(_) if receiver == self.host.root_scope => EventScope::Root,
            Some(_) if receiver == injected => EventScope::Injected,
            _ => EventScope::Unknown,
        };
        let given = call.arg(0);
        let awaits_caller = given.value == Value::Unknown && self.is_parameter_of_uncalled(given.at);
        for name in self.names(given) {
            self.host.program.events.push(EventCall { call: call.at, name, scope, awaits_caller });
        }
    }

    fn is_parameter_of_uncalled(&self, at: Loc) -> bool {
        let script = self.script(at.file);
        let (Node::Var(var), [function]) = (script[at.node], &self.task.calls[..]) else { return false };
        function.file == at.file && script[function.id].params.iter().any(|param| param.var == Some(var))
    }
}

/// Whether this call passes a parameter on as an event's name, so that the callers of its function name events.
pub fn forwards_event(script: &Script, callee: NodeId, args: &[NodeId]) -> bool {
    let Node::Member { key, .. } = script[callee] else { return false };
    let is_parameter = |&node: &NodeId| matches!(script[node], Node::Var(var) if script[var].kind == VarKind::Param);
    args.first().is_some_and(is_parameter) && script.key(key).is_some_and(|key| EventAction::of_method(&key).is_some())
}
