//! Tells typing within a word, which leaves every node where it was, from other edits.

use ustr::Ustr;

use super::*;

impl Script {
    /// The name or string that a node spells.
    pub fn word(&self, node: NodeId) -> Option<Ustr> {
        match self[node] {
            Node::Str(word) | Node::Key(word) | Node::Global(word) => Some(word),
            Node::Var(var) => Some(self[var].name),
            _ => None,
        }
    }

    /// The nodes that are spelled otherwise than in `old`; `None` if the two differ in more than that.
    pub fn respelled_since(&self, old: &Self) -> Option<Vec<NodeId>> {
        if !self.code.has_shape_of(&old.code) {
            return None;
        }
        let mut respelled = Vec::new();
        for (id, node) in self.nodes() {
            let is_respelled = match (node, old[id]) {
                (Node::Var(_) | Node::Global(_), Node::Var(_) | Node::Global(_))
                | (Node::Str(_), Node::Str(_))
                | (Node::Key(_), Node::Key(_)) => self.word(id) != old.word(id),
                (Node::Number(new), Node::Number(old)) => new != old,
                (new, old) if new == old => false,
                _ => return None,
            };
            respelled.extend(is_respelled.then_some(id));
        }
        Some(respelled)
    }

    /// The innermost function that holds a node.
    pub fn function_around(&self, node: NodeId) -> Option<&Function> {
        let around = self.code.functions.iter().filter(|function| (function.first_node..function.node).contains(&node));
        around.min_by_key(|function| function.node)
    }
}

impl Code {
    fn has_shape_of(&self, old: &Self) -> bool {
        let function = |it: &Function| (it.kind, it.node, it.first_node, it.mark, it.returns_value, it.wraps_result);
        let var = |it: &Var| (it.declaration, it.scope, it.slot, it.kind);
        self.nodes.len() == old.nodes.len()
            && self.lists == old.lists
            && self.functions.iter().map(function).eq(old.functions.iter().map(function))
            && self.vars.iter().map(var).eq(old.vars.iter().map(var))
            && (&self.imports, &self.exports, &self.namespaces) == (&old.imports, &old.exports, &old.namespaces)
            && (self.is_es_module, self.is_damaged) == (old.is_es_module, old.is_damaged)
    }
}
