//! Finds the functions that nothing can call, so that their registrations do not count.

use ustr::Ustr;

use super::wiring::Machine;
use crate::apps::Outline;
use crate::eval::Stage;
use crate::sources::{Derived, Role, Source};
use crate::syntax::script::{Export, ScopeId};
use crate::syntax::{FunctionId, Node, NodeId, Script};

/// Each with its name if it is a global, which other files could call.
struct Uncalled(Vec<(FunctionId, Option<Ustr>)>);

impl Derived for Uncalled {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let has_eval = script.nodes().any(|(_, node)| matches!(node, Node::Global(name) if name == "eval"));
        if script.problem.is_some() || script.code.has_dynamic_scope || has_eval {
            return Self(Vec::new());
        }
        let has_globals = Outline::of(source).is_classic;
        let units = script.code.units.iter().map(|unit| unit.body);
        let bodies = units.chain(script.code.functions.iter().map(|function| function.body));
        let statements = bodies.flat_map(|body| if let Node::Block(list) = script[body] { &script[list] } else { &[] });
        Self(statements.filter_map(|&statement| unused_function(script, statement, has_globals)).collect())
    }
}

/// A function that is a statement by itself, or whose variable is named nowhere else in the file.
fn unused_function(script: &Script, statement: NodeId, has_globals: bool) -> Option<(FunctionId, Option<Ustr>)> {
    let (target, value) = match script[statement] {
        Node::Function(id) => return Some((id, None)),
        Node::Assign { target, value } => (target, value),
        _ => return None,
    };
    let (Node::Var(id), Node::Function(function)) = (script[target], script[value]) else { return None };
    let is_exported = script.code.exports.iter().any(|export| matches!(*export, Export::Var { var, .. } if var == id));
    let (var, is_global) = (&script[id], has_globals && script[id].scope == ScopeId(0));
    (var.uses == 0 && !is_exported).then_some((function, is_global.then_some(var.name)))
}

impl Machine<'_> {
    /// Whether the running code was reached only because every function is tried once.
    pub fn is_in_uncalled_code(&mut self) -> bool {
        let Some(&root) = self.task.calls.first().filter(|_| self.task.stage == Stage::Deferred) else { return false };
        let (source, script) = (self.project.sources.get(root.file), self.script(root.file));
        let holds_root = |id: FunctionId| (script[id].first_node..=script[id].node).contains(&script[root.id].node);
        let mut around = source.derived::<Uncalled>().0.iter().filter(|(id, _)| holds_root(*id));
        source.role == Role::Source && around.any(|(_, global)| global.is_none_or(|name| self.is_unused_global(name)))
    }

    /// A handler in a page or a callback in a URL may name it, so any text counts.
    fn is_unused_global(&mut self, name: Ustr) -> bool {
        let (sources, program) = (self.project.sources, &self.host.program);
        let is_spelled_once = || {
            let files = sources
                .listed()
                .iter()
                .chain(self.loader.order.iter().filter(|it| !sources.entry(**it).role.is_judged()));
            files.flat_map(|&file| sources.get(file).file.text.matches(name.as_str())).nth(1).is_none()
        };
        program.is_listed
            && !program.may_define_more
            && *self.host.unused_globals.entry(name).or_insert_with(is_spelled_once)
    }
}
