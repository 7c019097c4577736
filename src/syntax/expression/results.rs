//! The strings that an expression may give, such as the URLs of an `ng-include`.

use crate::syntax::script::Operator;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringValue {
    /// The last literal in it, without quotes.
    pub span: Span,
    /// The text after the last part that is not a literal.
    pub ending: String,
    /// Whether `ending` is all of it.
    pub is_whole: bool,
}

/// `text` is what `tree` was parsed from.
pub fn possible_strings(tree: &Script, node: NodeId, text: &str) -> Vec<StringValue> {
    const MAX_RESULTS: usize = 16;
    let of = |node| crate::stack::with_room(|| possible_strings(tree, node, text));
    let mut strings = match tree[node] {
        Node::Str(_) | Node::Text => {
            let span = tree.span(node);
            vec![StringValue { span, ending: text[span.range()].into(), is_whole: true }]
        }
        Node::If { then: left, otherwise: Some(right), .. } | Node::Binary { op: Operator::Or, left, right } => {
            [of(left), of(right)].concat()
        }
        Node::Binary { op: Operator::And, right: value, .. } | Node::Assign { value, .. } => of(value),
        Node::Block(parts) => tree[parts].last().map(|&last| of(last)).unwrap_or_default(),
        Node::Concat(parts) => tree[parts].iter().map(|&part| of(part)).reduce(joined).unwrap_or_default(),
        _ => Vec::new(),
    };
    strings.truncate(MAX_RESULTS);
    strings
}

fn joined(left: Vec<StringValue>, right: Vec<StringValue>) -> Vec<StringValue> {
    match (&left[..], &right[..]) {
        ([first], [last]) if last.is_whole => {
            vec![StringValue { span: last.span, ending: first.ending.clone() + &last.ending, is_whole: first.is_whole }]
        }
        _ => right.into_iter().map(|string| StringValue { is_whole: false, ..string }).collect(),
    }
}
