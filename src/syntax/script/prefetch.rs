//! Brings code into the processor's cache before it is evaluated. Read in order, it comes many times faster than in
//! the order of evaluation, where each node waits for its parent.

use std::ops::Range;

use super::ir::{Function, Node, Script};

impl Script {
    pub fn prefetch(&self, function: &Function) {
        let (code, range) = (&self.code, |range: &Range<u32>| range.start as usize..range.end as usize);
        prefetch(&code.nodes[range(&(function.first_node.0..function.node.0))], |node| matches!(node, Node::This));
        prefetch(&code.lists[range(&function.lists)], |node| node.0 == 0);
        prefetch(&code.vars[range(&function.vars)], |var| var.slot == 0);
    }

    /// For the top-level code.
    pub fn prefetch_all(&self) {
        prefetch(&self.code.nodes, |node| matches!(node, Node::This));
        prefetch(&self.code.lists, |node| node.0 == 0);
        prefetch(&self.code.vars, |var| var.slot == 0);
        prefetch(&self.code.functions, |function| function.uses_this);
    }
}

/// Looks at one item of each cache line, as far as they would fit in the cache.
fn prefetch<T>(items: &[T], look: impl Fn(&T) -> bool) {
    const LINE: usize = 64;
    const MAX_LINES: usize = 2048;
    let sampled = items.iter().step_by((LINE / size_of::<T>()).max(1)).take(MAX_LINES);
    std::hint::black_box(sampled.filter(|item| look(item)).count());
}
