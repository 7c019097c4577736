//! Whether an expression holds one injected service for good. The evaluator sees only some of the ways to get there.

use crate::model::{Access, Program};
use crate::sources::{FunctionRef, Sources};
use crate::syntax::script::{VarId, VarKind};
use crate::syntax::{FunctionId, Node, NodeId, Script};

/// How many variables and properties a service may pass through.
const MAX_STEPS: u32 = 6;

pub fn is_steady(sources: &Sources, program: &Program, access: &Access) -> bool {
    let script = sources.get(access.at.file).script();
    let Node::Member { object, .. } = script[access.expression.node] else { return false };
    Tracer { script, program, access }.is_steady(object, 0)
}

struct Tracer<'a> {
    script: &'a Script,
    program: &'a Program,
    access: &'a Access,
}

impl Tracer<'_> {
    fn is_steady(&self, node: NodeId, steps: u32) -> bool {
        let script = self.script;
        match script[node] {
            _ if steps > MAX_STEPS => false,
            Node::Call { callee, .. } => self.is_steady(callee, steps + 1) || self.is_method_of_steady(callee, steps),
            Node::Var(var) => match (script[var].kind, &self.assigned(|target| script[target] == Node::Var(var))[..]) {
                (VarKind::Param, []) => self.is_injected(var),
                (VarKind::Local, &[value]) => self.is_steady(value, steps + 1),
                _ => false,
            },
            Node::Member { object, key } if self.is_this(object) => {
                let Some(name) = script.key(key) else { return false };
                let is_target =
                    |target| matches!(script[target], Node::Member { key, .. } if script.key(key) == Some(name));
                let values = self.assigned(is_target);
                let is_set_elsewhere = self.program.shapes.loose_writes_of(name).iter().any(|write| !write.is_local);
                let is_same = |value: &NodeId| script.word(*value) == script.word(values[0]);
                !is_set_elsewhere && values.iter().all(|value| is_same(value) && self.is_steady(*value, steps + 1))
            }
            _ => false,
        }
    }

    fn is_method_of_steady(&self, callee: NodeId, steps: u32) -> bool {
        matches!(self.script[callee], Node::Member { object, .. } if self.is_steady(object, steps + 1))
    }

    fn is_this(&self, node: NodeId) -> bool {
        match self.script[node] {
            Node::Var(var) => {
                matches!(self.assigned(|target| self.script[target] == Node::Var(var))[..], [value] if self.script[value] == Node::This)
            }
            node => node == Node::This,
        }
    }

    /// What the file assigns to such targets, the empty declarations aside.
    fn assigned(&self, is_target: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let value_of = |node: &Node| match *node {
            Node::Assign { target, value } if is_target(target) && self.script[value] != Node::Undefined => Some(value),
            _ => None,
        };
        self.script.code.nodes.iter().filter_map(value_of).collect()
    }

    fn is_injected(&self, var: VarId) -> bool {
        let functions = &self.script.code.functions;
        let Some(index) = functions.iter().position(|function| function.scope == self.script[var].scope) else {
            return false;
        };
        let function = FunctionRef { file: self.access.at.file, id: FunctionId(index as u32) };
        self.program.injectables.iter().any(|injectable| injectable.function == Some(function))
    }
}
