//! Which nodes an edit has touched, and where the others have gone.

use std::mem::discriminant;
use std::ops::Range;

use super::*;

pub enum Difference {
    /// Typing within words. These nodes spell something else, and every node is where it was.
    Respelled(Vec<NodeId>),
    /// One run of nodes has taken the place of another. Both start at the same node.
    Replaced { old: Range<NodeId>, new: Range<NodeId> },
}

impl Script {
    /// `None` if the file's imports differ.
    pub fn difference_from(&self, old: &Self) -> Option<Difference> {
        let frame = |code: &Code| (code.is_es_module, code.exports.len(), code.units.len());
        (self.code.imports == old.code.imports && frame(&self.code) == frame(&old.code))
            .then(|| self.respelled_since(old).map_or_else(|| self.replaced_since(old), Difference::Respelled))
    }

    fn respelled_since(&self, old: &Self) -> Option<Vec<NodeId>> {
        let function = |it: &Function| (it.node, it.first_node, it.kind, it.mark, it.wraps_result);
        let (new_code, old_code) = (&self.code, &old.code);
        let has_same_shape = new_code.nodes.len() == old_code.nodes.len()
            && new_code.lists == old_code.lists
            && new_code.functions.iter().map(function).eq(old_code.functions.iter().map(function))
            && self.nodes().all(|(id, node)| {
                node == old[id] || self.word(id).and(old.word(id)).is_some() && is_same_kind(node, old[id])
            });
        has_same_shape.then(|| self.nodes().map(|(id, _)| id).filter(|&id| self.word(id) != old.word(id)).collect())
    }

    fn replaced_since(&self, old: &Self) -> Difference {
        let is_alike = |new, was| is_same_kind(self[new], old[was]) && self.word(new) == old.word(was);
        let (new_count, old_count) = (self.spans.len() as u32, old.spans.len() as u32);
        let start = (0..new_count.min(old_count))
            .map(NodeId)
            .take_while(|&id| is_alike(id, id) && self.span(id) == old.span(id))
            .count() as u32;
        let rest = |script: &Self, node| script.spans.last().map(|all| all.end.wrapping_sub(script.span(node).end));
        let after = ((start..new_count).rev().map(NodeId).zip((start..old_count).rev().map(NodeId)))
            .take_while(|&(new, was)| is_alike(new, was) && rest(self, new) == rest(old, was))
            .count() as u32;
        let run = |count: u32| NodeId(start)..NodeId(count - after);
        Difference::Replaced { old: run(old_count), new: run(new_count) }
    }
}

/// A name is a variable or a global as its declaration comes and goes.
fn is_same_kind(a: Node, b: Node) -> bool {
    matches!((a, b), (Node::Var(_), Node::Global(_)) | (Node::Global(_), Node::Var(_)))
        || discriminant(&a) == discriminant(&b)
}
