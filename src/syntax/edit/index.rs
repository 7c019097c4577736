//! What one walk of the tree finds, so that no edit has to search the file.

use rustc_hash::{FxHashMap, FxHashSet};
use tree_sitter::Node;

use super::walk;

/// A longer member expression is a chain of calls, not the path of a function.
const LONGEST_PATH: usize = 300;

#[derive(Default)]
pub struct Index<'a> {
    pub identifiers: FxHashSet<&'a str>,
    /// Where each `a.b` is read, in order, by its text.
    pub reads: FxHashMap<&'a str, Vec<usize>>,
    /// Each `b` of an `a.b` that is treated as a function, whatever `a` is.
    pub keys_of_functions: FxHashSet<&'a str>,
    /// Each assignment by the text of its target.
    pub assignments: FxHashMap<&'a str, Vec<Node<'a>>>,
}

impl<'a> Index<'a> {
    pub fn of(text: &'a str, root: Node<'a>) -> Self {
        let source = |node: Node| text.get(node.byte_range()).unwrap_or_default();
        let mut index = Self::default();
        let mut target = None;
        walk(root, |node| {
            match node.kind() {
                "assignment_expression" => {
                    target = node.child_by_field_name("left");
                    index.assignments.entry(target.map_or("", source)).or_default().push(node);
                }
                "member_expression" if Some(node) != target && source(node).len() <= LONGEST_PATH => {
                    index.reads.entry(source(node)).or_default().push(node.start_byte());
                    let key = node.child_by_field_name("property").map_or("", source);
                    let is_next = |next: &&str| text[node.end_byte()..].starts_with(next);
                    if key == "$get" || [".prototype", ".call(", ".apply(", ".bind("].iter().any(is_next) {
                        index.keys_of_functions.insert(key);
                    }
                }
                "property_identifier" => {}
                kind if kind.contains("identifier") => _ = index.identifiers.insert(source(node)),
                _ => {}
            }
            true
        });
        index
    }
}
