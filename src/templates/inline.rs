//! Markup in the string literals of a script, masked so that it can be read as HTML at the offsets of the file.

use super::markup::Symbols;
use crate::syntax::html::Blank;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

pub struct Masked {
    /// Where `text` starts in the file.
    pub base: u32,
    /// Quotes, operators and backslashes are blanks.
    pub text: String,
    /// The parts that code computes, within `text`.
    pub holes: Vec<Span>,
    pub blanks: Vec<Blank>,
}

/// Each literal, template literal, chain of `+` or joined array that holds markup, in the order of the text.
pub fn find(script: &Script, text: &str, symbols: &[Symbols]) -> Vec<Masked> {
    let nodes = &script.code.nodes;
    let mut is_taken = vec![false; nodes.len()];
    let mut found = Vec::new();
    for index in (0..nodes.len()).rev() {
        let root = NodeId(index as u32);
        if is_taken[index] || !matches!(script[root], Node::Str(_) | Node::Text) && parts(script, root).is_none() {
            continue;
        }
        let (mut pieces, mut separator) = (Vec::new(), None);
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            is_taken[node.0 as usize] = true;
            separator = separator.or(has_separator(script, node).then_some(' '));
            match (parts(script, node), script[node]) {
                (Some(parts), _) => pending.extend(parts.iter().rev()),
                (None, Node::Str(_) | Node::Text) => pieces.push((script.unquoted_span(node, text), true)),
                (None, _) => pieces.push((script.span(node), false)),
            }
        }
        let literals = pieces.iter().filter(|(_, is_literal)| *is_literal);
        if literals.filter_map(|(span, _)| text.get(span.range())).any(|literal| is_markup(literal, symbols)) {
            found.extend(mask(text, &pieces, separator));
        }
    }
    found.sort_by_key(|masked| masked.base);
    found
}

fn parts(script: &Script, node: NodeId) -> Option<&[NodeId]> {
    match script[node] {
        Node::Concat(parts) => Some(&script[parts]),
        Node::Call { callee, .. } => {
            let Node::Member { object, key } = script[callee] else { return None };
            let Node::Array(items) = script[object] else { return None };
            script.key(key).is_some_and(|key| key == "join").then(|| &script[items])
        }
        _ => None,
    }
}

/// Whether it is a `join` that puts something between its pieces.
fn has_separator(script: &Script, node: NodeId) -> bool {
    let Node::Call { args, .. } = script[node] else { return false };
    !matches!(script[args], [given] if script.key(given).is_some_and(|text| text.is_empty()))
}

fn is_markup(literal: &str, symbols: &[Symbols]) -> bool {
    let bytes = literal.as_bytes();
    let opens_tag = |at: usize| bytes.get(at + 1).is_some_and(u8::is_ascii_alphabetic);
    // A binding such as `<name` is no tag.
    memchr::memchr_iter(b'<', bytes).any(opens_tag) && literal.contains(['>', ' ', '-'])
        || symbols.iter().any(|symbols| literal.contains(symbols.open.as_str()))
}

fn mask(text: &str, pieces: &[(Span, bool)], separator: Option<char>) -> Option<Masked> {
    let base = pieces.first()?.0.start;
    let mut masked = Masked { base, text: String::new(), holes: Vec::new(), blanks: Vec::new() };
    for &(span, is_literal) in pieces {
        let start = span.start.checked_sub(base)? as usize;
        masked.push_blank(start.checked_sub(masked.text.len())?, separator);
        let piece = text.get(span.range())?;
        if is_literal { masked.push_unescaped(piece) } else { masked.push_hole(piece.len()) }
    }
    Some(masked)
}

impl Masked {
    fn push_filler(&mut self, filler: char, length: usize) -> Span {
        self.text.extend(std::iter::repeat_n(filler, length));
        Span::new(self.text.len() - length, self.text.len())
    }

    fn push_blank(&mut self, length: usize, stands_for: Option<char>) {
        let span = self.push_filler(' ', length);
        self.blanks.extend((length > 0).then_some(Blank { span, stands_for }));
    }

    fn push_hole(&mut self, length: usize) {
        let span = self.push_filler('_', length);
        self.holes.push(span);
    }

    fn push_unescaped(&mut self, literal: &str) {
        let mut letters = literal.chars();
        while let Some(letter) = letters.next() {
            match (letter == '\\').then(|| letters.next()) {
                None => self.text.push(letter),
                Some(None) => self.push_blank(1, None),
                Some(Some(escaped)) => match Blank::of_escape(self.text.len(), escaped) {
                    Some(blank) => {
                        self.push_blank(blank.span.range().len(), blank.stands_for);
                        self.text.extend(blank.stands_for.is_none().then_some(escaped));
                    }
                    None => self.push_hole(2),
                },
            }
        }
    }
}
