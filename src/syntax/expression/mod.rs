//! AngularJS expressions. They are parsed into the same nodes as scripts, and checked as `$parse` checks them.

mod fault;
mod interpolation;
mod lexer;
mod loops;
mod parser;
mod results;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use interpolation::{Interpolation, interpolations};
pub use results::possible_strings;
use ustr::Ustr;

use super::{Node, NodeId, Script};
use crate::workspace::Span;

/// The language of one version of AngularJS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grammar {
    /// The `x` of 1.x.
    pub minor: u32,
    /// ngParseExt or `setIdentifierFns` lets names hold other letters than ASCII's.
    pub has_wide_names: bool,
}

/// A tree among the nodes of a `Script`. A name on the scope is a `Global`, and a filter is a `Call` of a `Key`.
/// A name that is missing after `.` or `|` is an empty `Key`.
#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub nodes: Range<u32>,
    /// In a loop, what is evaluated for each item.
    pub value: NodeId,
    pub iteration: Option<Iteration>,
    /// Whether AngularJS parses it. If not, the tree holds what could be recovered.
    pub is_valid: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Plain,
    /// `item in items as shown track by item.id`.
    Repeat,
    /// `item.id as item.name group by item.kind for item in items`.
    Options,
}

/// `(key, item) in collection as alias`. The names are `Key` nodes.
#[derive(Clone, Copy, Debug)]
pub struct Iteration {
    pub key: Option<NodeId>,
    pub item: NodeId,
    pub collection: NodeId,
    pub alias: Option<NodeId>,
}

impl Grammar {
    pub const NEWEST: Self = Self { minor: 8, has_wide_names: false };

    /// The message that `$parse` throws for this text, whose character references are decoded.
    pub fn error_in(self, text: &str) -> Option<String> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        let text = text.strip_prefix("::").filter(|_| self.minor >= 3).unwrap_or(text);
        parser::first_fault(text, self)?.message(text)
    }
}

impl Expression {
    /// Parses `text[span]`, which may hold HTML character references, and adds its nodes to `tree`. Never fails.
    pub fn parse(text: &str, span: Span, tree: &mut Script) -> Self {
        parser::parse(text, span, tree)
    }

    pub fn nodes<'a>(&self, tree: &'a Script) -> impl DoubleEndedIterator<Item = (NodeId, Node)> + use<'a> {
        self.nodes.clone().map(|index| (NodeId(index), tree[NodeId(index)]))
    }

    /// The name of each filter, with its node.
    pub fn filters<'a>(&self, tree: &'a Script) -> impl Iterator<Item = (Ustr, NodeId)> + use<'a> {
        self.nodes(tree).filter_map(|(_, node)| match node {
            Node::Call { callee, .. } if let Node::Key(name) = tree[callee] => Some((name, callee)),
            _ => None,
        })
    }
}

/// Whether `text[span]` ends within a string literal.
pub fn ends_in_string(text: &str, span: Span) -> bool {
    let tokens = lexer::lex(text, span, Grammar::NEWEST, true);
    tokens.last().is_some_and(|token| token.kind == lexer::Kind::Invalid(lexer::Flaw::OpenString))
}

pub fn is_name_character(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}
