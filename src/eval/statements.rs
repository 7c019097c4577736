//! Evaluates statements.

use super::heap::Array;
use super::host::Host;
use super::machine::{Exit, Machine, Outcome, Stage};
use super::value::Value;
use crate::sources::Loc;
use crate::syntax::script::ScopeId;
use crate::syntax::{Node, NodeId};

/// How often a loop is unrolled where it is unlikely to wire anything.
const CASUAL_ROUNDS: usize = 32;

impl<H: Host> Machine<'_, H> {
    pub fn eval_statement(&mut self, node: Node, at: Loc) -> Outcome {
        let script = self.here.script;
        match node {
            Node::Block(statements) => script[statements].iter().try_fold(Value::Undefined, |_, &node| self.eval(node)),
            Node::If { test, then, otherwise } => self.eval_if(test, then, otherwise),
            Node::Return(value) => {
                let value = value.map_or(Ok(Value::Undefined), |value| self.eval(value))?;
                self.task.returned = Some(self.task.returned.map_or(value, |earlier| self.join(earlier, value)));
                Err(Exit::Return)
            }
            Node::Throw(value) => self.eval(value).and(Err(Exit::Throw)),
            Node::Break => Err(Exit::Break),
            Node::Continue => Err(Exit::Continue),
            Node::Loop { test, body, update } => self.eval_loop(test, body, update),
            Node::Each { target, subject, body, scope, keys } => {
                let subject = self.eval_held(subject)?;
                let mut items = Array::default();
                if keys {
                    items = self.keys(subject);
                } else {
                    self.append_items(&mut items, subject);
                }
                self.eval_each(target, items, body, scope, at)
            }
            Node::Switch { subject, cases } => {
                self.eval(subject)?;
                for &case in &script[cases] {
                    let _ = self.maybe(|machine| machine.eval(case));
                }
                Ok(Value::Undefined)
            }
            Node::Try { body, handler, finalizer } => self.eval_try(body, handler, finalizer),
            Node::Opaque(children) => {
                for &child in &script[children] {
                    // What a syntax error leaves of a `return` says nothing about the code after it.
                    let _ = self.eval(child);
                }
                Ok(Value::Unknown)
            }
            Node::Spread(inner) => self.eval(inner).map(|_| Value::Unknown),
            _ => Ok(Value::Unknown),
        }
    }

    fn eval_try(&mut self, body: NodeId, handler: Option<NodeId>, finalizer: Option<NodeId>) -> Outcome {
        let (guards, was_returned) = (u32::from(handler.is_some()), self.task.returned);
        let opaque_calls = self.deferred.opaque_calls;
        self.task.tries += guards;
        let mut outcome = self.eval(body);
        self.task.tries -= guards;
        if let Some(handler) = handler {
            let may_have_thrown = self.task.stage != Stage::Loading || opaque_calls != self.deferred.opaque_calls;
            if outcome == Err(Exit::Throw) {
                outcome = self.eval(handler);
            } else if may_have_thrown {
                let has_returned = was_returned != self.task.returned;
                let caught = self.maybe(|machine| machine.eval(handler));
                outcome = if has_returned || outcome.is_err() { self.merge((outcome, caught)) } else { outcome };
            }
        }
        finalizer.map_or(Ok(Value::Undefined), |finalizer| self.eval(finalizer))?;
        outcome
    }

    /// Runs one round; false ends the loop.
    fn round(&mut self, body: NodeId) -> Result<bool, Exit> {
        let outer = self.task.conditions;
        let outcome = self.eval(body);
        self.task.conditions = outer + u32::from(outer == 0 && self.task.returned.is_some());
        match outcome {
            Ok(_) | Err(Exit::Continue) => Ok(true),
            Err(Exit::Break) => Ok(false),
            Err(exit) => Err(exit),
        }
    }

    pub fn may_unroll(&mut self, rounds: usize) -> bool {
        (self.task.is_thorough || rounds < CASUAL_ROUNDS) && self.spend(1)
    }

    fn eval_loop(&mut self, test: Option<NodeId>, body: NodeId, update: Option<NodeId>) -> Outcome {
        let step = |machine: &mut Self| update.map_or(Ok(Value::Undefined), |update| machine.eval(update));
        for rounds in 0.. {
            let (opaque_calls, truth) =
                (self.deferred.opaque_calls, test.map_or(Ok(Value::Bool(true)), |t| self.eval(t))?);
            match truth.truth() {
                Some(false) if rounds > 0 || self.task.stage == Stage::Loading => return Ok(Value::Undefined),
                Some(true) if self.may_unroll(rounds) => {}
                _ => break,
            }
            if !self.round(body)? {
                return Ok(Value::Undefined);
            }
            step(self)?;
            // Only something that we cannot see ends this loop.
            let is_endless = test.is_none_or(|test| matches!(self.here.script[test], Node::Bool(_) | Node::Number(_)));
            if is_endless && opaque_calls != self.deferred.opaque_calls {
                break;
            }
        }
        // Stepping first makes the counter unknown. A second round sees what the first one changed.
        let _ = self.maybe(step);
        let registrations = self.host.recorded();
        let _ = self.maybe(|machine| machine.round(body));
        if registrations != self.host.recorded() && self.spend(1) {
            let _ = self.maybe(|machine| machine.round(body));
        }
        Ok(Value::Undefined)
    }

    fn eval_each(&mut self, target: NodeId, items: Array, body: NodeId, scope: ScopeId, at: Loc) -> Outcome {
        let round = |machine: &mut Self, item| {
            machine.in_new_frame(Some(scope), |machine| machine.assign(target, item).and_then(|()| machine.round(body)))
        };
        let mut has_more = items.items.is_empty() && self.task.stage != Stage::Loading;
        for (rounds, &item) in items.items.iter().enumerate() {
            if !self.may_unroll(rounds) {
                has_more = true;
                break;
            }
            if items.is_approximate {
                let _ = self.maybe(|machine| round(machine, item));
            } else if !round(self, item)? {
                break;
            }
        }
        if has_more {
            let _ = self.maybe(|machine| round(machine, Value::Unknown.at(at)));
        }
        Ok(Value::Undefined)
    }
}
